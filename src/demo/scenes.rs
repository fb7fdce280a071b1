//! What the demo plays, and what must come of it.

use anyhow::{Context, ensure};
use shall_engine::words::{AlertState, EmergencyGroupState, Location, RadioStates};
use shall_engine::{Action, CallId, Details, News};

use super::cast::Party::{self, Radio1, Radio2, Unit1, Unit2};
use super::cast::identity;
use super::stage::Stage;

const POLICE: &str = "police@mcptt.example";
const FIRE: &str = "fire@iwf.example";
const INCIDENT: &str = "incident@mcptt.example";
const PATROL: &str = "patrol@mcptt.example";
const MEDICS: &str = "medics@iwf.example";
/// In degrees north and east.
const PLACE: (f64, f64) = (43.6169, 7.0521);

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Scene {
    Call,
    Emergency,
    Alert,
    Temporary,
}

impl Scene {
    pub(super) const ALL: [Self; 4] = [Self::Call, Self::Emergency, Self::Alert, Self::Temporary];

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Call => {
                "A group call: unit1 calls police, a group of the server, and radio1 answers back"
            }
            Self::Emergency => {
                "An emergency: radio1 makes one in fire, a group of the IWF, and unit1 ends it"
            }
            Self::Alert => "An alert: unit2 raises one in police, and radio1 cancels it",
            Self::Temporary => {
                "A temporary group: incident joins the server's patrol and the IWF's medics"
            }
        }
    }

    pub(super) async fn play(self, stage: &mut Stage) -> anyhow::Result<()> {
        match self {
            Self::Call => group_call(stage).await,
            Self::Emergency => emergency(stage).await,
            Self::Alert => alert(stage).await,
            Self::Temporary => temporary_group(stage).await,
        }
    }
}

pub(super) async fn prepare(stage: &mut Stage) -> anyhow::Result<()> {
    let users: [(_, &[_]); 4] = [
        (Unit1, &[POLICE, FIRE, PATROL]),
        (Unit2, &[POLICE, PATROL]),
        (Radio1, &[POLICE, FIRE]),
        (Radio2, &[MEDICS]),
    ];
    for (user, groups) in users {
        stage.node(user).serve(&user.id()?).await?;
        if !user.is_radio() {
            stage.order(user, Action::LogOn, Details::default()).await?;
        }
        for group in groups {
            let action = Action::Affiliate { group: identity(group)? };
            stage.order(user, action, Details::default()).await?;
            stage.expect(user, "affiliated").await?;
        }
    }
    stage.settle().await
}

type Call = (Party, CallId);

fn call_of(user: Party, news: &News) -> anyhow::Result<Call> {
    Ok((user, news.call.context("the news names no call")?))
}

impl Stage {
    async fn dial(&mut self, user: Party, group: &str, details: Details) -> anyhow::Result<()> {
        self.order(user, Action::CallGroup { group: identity(group)? }, details).await.map(drop)
    }

    /// A radio's gateway answers, and a client does so by itself.
    async fn join(&mut self, user: Party, caller: Party) -> anyhow::Result<(Call, News)> {
        let news = match user.is_radio() {
            true => self.expect(user, News::INCOMING_CALL).await?,
            false => self.show(user, "call-answered").await?,
        };
        ensure!(news.from == Some(caller.id()?), "{} was told of another caller", user.name());
        let (_, call) = call_of(user, &news)?;
        if user.is_radio() {
            self.order(user, Action::Answer { call }, Details::default()).await?;
        }
        Ok(((user, call), news))
    }

    async fn answered(&mut self, caller: Party) -> anyhow::Result<Call> {
        call_of(caller, &self.expect(caller, "call-answered").await?)
    }

    async fn states(&mut self, user: Party, group: &str) -> anyhow::Result<RadioStates> {
        self.settle().await?;
        let (id, group) = (user.id()?, identity(group)?);
        let states = self.node(user).with(move |engine, _| {
            engine.client_states(&group).or_else(|| engine.radio_states(&id, &group))
        });
        states.await?.with_context(|| format!("{} is not in the group", user.name()))
    }

    async fn are_calm(&mut self, users: &[Party], group: &str) -> anyhow::Result<()> {
        for &user in users {
            let states = self.states(user, group).await?;
            ensure!(states == RadioStates::default(), "{} is left in {states:?}", user.name());
        }
        Ok(())
    }
}

async fn group_call(stage: &mut Stage) -> anyhow::Result<()> {
    stage.dial(Unit1, POLICE, Details::default()).await?;
    let (radio1, _) = stage.join(Radio1, Unit1).await?;
    let (unit2, _) = stage.join(Unit2, Unit1).await?;
    let unit1 = stage.answered(Unit1).await?;
    stage.talk(unit1, &[unit2, radio1]).await?;
    stage.talk(radio1, &[unit1, unit2]).await?;
    stage.hang_up(&[unit1, radio1, unit2]).await
}

fn located(details: Details) -> Details {
    Details { location: Location::at(PLACE.0, PLACE.1, true), ..details }
}

/// The news must have the alert, with its place to within the coding's steps of some metres.
fn check_alert(user: Party, news: &News) -> anyhow::Result<()> {
    let place = news.details.location.as_ref().and_then(Location::degrees);
    let is_there = place.is_some_and(|at| (at.0 - PLACE.0).hypot(at.1 - PLACE.1) < 1e-4);
    ensure!(news.details.alert == Some(true), "{} was not told of the alert", user.name());
    ensure!(is_there, "{} was told of another place: {place:?}", user.name());
    Ok(())
}

async fn emergency(stage: &mut Stage) -> anyhow::Result<()> {
    let alarm = Details { emergency: Some(true), alert: Some(true), ..Details::default() };
    stage.dial(Radio1, FIRE, located(alarm)).await?;
    let (unit1, news) = stage.join(Unit1, Radio1).await?;
    check_alert(Unit1, &news)?;
    let radio1 = stage.answered(Radio1).await?;
    for user in [Unit1, Radio1] {
        let meg = stage.states(user, FIRE).await?.meg;
        ensure!(meg == EmergencyGroupState::Meg2InProgress, "{} is in {meg:?}", user.name());
    }
    stage.talk(radio1, &[unit1]).await?;

    let (emergency, alert, originated_by) = (Some(false), Some(false), Some(Radio1.id()?));
    let all_clear = Details { emergency, alert, originated_by, ..Details::default() };
    stage.order(Unit1, Action::Change { call: unit1.1 }, all_clear).await?;
    stage.show(Radio1, "call-changed").await?;
    stage.are_calm(&[Unit1, Radio1], FIRE).await?;
    stage.hang_up(&[radio1, unit1]).await
}

async fn alert(stage: &mut Stage) -> anyhow::Result<()> {
    let action = Action::Alert { group: identity(POLICE)? };
    let raise = located(Details { alert: Some(true), ..Details::default() });
    stage.order(Unit2, action.clone(), raise).await?;
    for user in [Unit1, Radio1] {
        check_alert(user, &stage.show(user, "notification").await?)?;
    }
    stage.show(Unit2, "receipt").await?;
    let mea = stage.states(Unit2, POLICE).await?.mea;
    ensure!(mea == AlertState::Mea3EmergencyAlertInitiated, "unit2 is in {mea:?}");

    let cancel =
        Details { alert: Some(false), originated_by: Some(Unit2.id()?), ..Details::default() };
    stage.order(Radio1, action, cancel).await?;
    stage.expect(Unit1, "notification").await?;
    stage.show(Unit2, "notification").await?;
    stage.are_calm(&[Unit1, Unit2, Radio1], POLICE).await
}

async fn temporary_group(stage: &mut Stage) -> anyhow::Result<()> {
    stage.dial(Unit1, INCIDENT, Details::default()).await?;
    let (radio2, _) = stage.join(Radio2, Unit1).await?;
    let (unit2, _) = stage.join(Unit2, Unit1).await?;
    let unit1 = stage.answered(Unit1).await?;
    stage.talk(radio2, &[unit1, unit2]).await?;
    stage.hang_up(&[radio2, unit1, unit2]).await
}
