//! The floor request queue. The rules decide its order.

use shall_media::floor::QueueInfo;

use super::FloorMessage;
use crate::call::Session;
use crate::cx::Cx;
use crate::rulebook::Flow;

/// As many as the Queue Info field has positions for.
const MAX_QUEUED: usize = QueueInfo::NOT_QUEUED as usize - 1;

impl Session {
    pub fn floor_queue(&self) -> Vec<FloorMessage> {
        self.floor_notes().queue.borrow().clone()
    }

    pub fn next_request(&self) -> Option<FloorMessage> {
        self.floor_notes().queue.borrow().first().cloned()
    }

    fn index_in_queue(&self, message: &FloorMessage) -> Option<usize> {
        self.floor_notes().queue.borrow().iter().position(|queued| queued.has_sender_of(message))
    }
}

impl Cx {
    pub fn same_party(&self, first: &FloorMessage, second: Option<FloorMessage>) -> bool {
        second.is_some_and(|second| first.has_sender_of(&second))
    }

    pub fn queued_request(
        &self,
        session: &Session,
        message: &FloorMessage,
    ) -> Option<FloorMessage> {
        session.index_in_queue(message).map(|at| session.floor_notes().queue.borrow()[at].clone())
    }

    pub fn place_in_queue(&self, session: &Session, message: &FloorMessage) -> u32 {
        session.index_in_queue(message).map_or(QueueInfo::NOT_QUEUED.into(), |at| at as u32 + 1)
    }

    pub fn enqueue(&self, session: &Session, asked: &FloorMessage, ahead: u32) -> Flow<()> {
        self.dequeue(session, asked)?;
        let mut queue = session.floor_notes().queue.borrow_mut();
        let at = queue.len().min(ahead as usize);
        queue.insert(at, asked.clone());
        queue.truncate(MAX_QUEUED);
        Ok(())
    }

    pub fn dequeue(&self, session: &Session, message: &FloorMessage) -> Flow<()> {
        session.floor_notes().queue.borrow_mut().retain(|queued| !queued.has_sender_of(message));
        Ok(())
    }
}
