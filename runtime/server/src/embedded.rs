//! The radio side for a program that holds the node itself, as `shall client` and `shall demo` do.

use std::future::pending;
use std::time::Instant;

use shall_engine::{CallId, Engine, RadioOutput};
use shall_media::speech::Rate;
use shall_media::switch::Batch;
use tokio::sync::{mpsc, oneshot};
use tracing::warn;

/// How much may wait to be read. Speech may take half of it.
const ROOM: usize = 4096;

type Job = Box<dyn FnOnce(&mut Engine, Instant)>;

#[derive(Debug)]
pub enum Heard {
    Output(RadioOutput),
    /// One frame of a call.
    Speech(CallId, Vec<i16>),
}

/// The program's end. It stays on the node's thread, and takes the place of all gateways.
pub struct Remote {
    jobs: mpsc::Sender<Job>,
    heard: mpsc::Receiver<Heard>,
}

impl Remote {
    /// Runs `work` between two of the node's inputs. `None` if the node has stopped.
    pub async fn with<T: 'static>(
        &self,
        work: impl FnOnce(&mut Engine, Instant) -> T + 'static,
    ) -> Option<T> {
        let (sender, result) = oneshot::channel();
        let job: Job = Box::new(move |engine, now| drop(sender.send(work(engine, now))));
        self.jobs.send(job).await.ok()?;
        result.await.ok()
    }

    /// `None` if the node has stopped.
    pub async fn hear(&mut self) -> Option<Heard> {
        self.heard.recv().await
    }
}

struct Ends {
    jobs: mpsc::Receiver<Job>,
    heard: mpsc::Sender<Heard>,
    rate: Option<Rate>,
}

/// The node's end. It does nothing until a program has taken the other.
#[derive(Default)]
pub(crate) struct Embedded(Option<Ends>);

impl Embedded {
    pub(crate) fn open(&mut self, rate: Option<Rate>) -> Remote {
        let ((sender, jobs), (heard, receiver)) = (mpsc::channel(1), mpsc::channel(ROOM));
        self.0 = Some(Ends { jobs, heard, rate });
        Remote { jobs: sender, heard: receiver }
    }

    pub(crate) async fn next_job(&mut self) -> Option<Job> {
        match &mut self.0 {
            Some(ends) => ends.jobs.recv().await,
            None => pending().await,
        }
    }

    pub(crate) fn deliver(&self, engine: &mut Engine) {
        let Some(Ends { heard, rate, .. }) = &self.0 else { return };
        while let Some(output) = engine.poll_radio() {
            if let RadioOutput::News(news) = &output {
                news.call.into_iter().for_each(|call| engine.set_listening(call, *rate));
            }
            if let Err(mpsc::error::TrySendError::Full(lost)) =
                heard.try_send(Heard::Output(output))
            {
                warn!(?lost, "nobody reads the radio side");
            }
        }
    }

    pub(crate) fn play(&self, batch: &Batch) {
        let Some(Ends { heard, .. }) = &self.0 else { return };
        for (call, frame) in CallId::audio_in(batch).take_while(|_| heard.capacity() > ROOM / 2) {
            let _ = heard.try_send(Heard::Speech(call, frame.to_vec()));
        }
    }
}
