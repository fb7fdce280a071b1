//! `shall demo`: an MCPTT server, an IWF, two clients and two radios on loopback (docs/client.md).

mod cast;
mod chart;
mod likeness;
mod scenes;
mod stage;

use std::path::PathBuf;
use std::process::ExitCode;

use self::chart::Chart;
use self::scenes::Scene;
use self::stage::Stage;
use crate::client::node::block_on;
use crate::output;
use crate::token::config_or;

const SERVER: &str = include_str!("../../examples/demo/server.toml");
const IWF: &str = include_str!("../../examples/demo/iwf.toml");

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Play only these [default: all]
    #[arg(value_enum, value_name = "SCENE")]
    scenes: Vec<Scene>,
    /// Show every message, and every step with its rule's file and line
    #[arg(long)]
    steps: bool,
    /// The MCPTT server's configuration [default: examples/demo/server.toml, built in]
    #[arg(long, value_name = "FILE")]
    server: Option<PathBuf>,
    /// The IWF's configuration [default: examples/demo/iwf.toml, built in]
    #[arg(long, value_name = "FILE")]
    iwf: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let server = config_or(args.server.as_deref(), SERVER)?;
    let iwf = config_or(args.iwf.as_deref(), IWF)?;
    let chosen = if args.scenes.is_empty() { Scene::ALL.into() } else { args.scenes };
    block_on(async {
        let mut stage = Stage::set_up(server, iwf).await?;
        output::print(&stage.introduction())?;
        if let Err(failure) = scenes::prepare(&mut stage).await {
            output::print(&Chart::of(&stage).await?.draw(args.steps))?;
            return fail("logging on and affiliating", &failure);
        }
        output::print(&format!(
            "All have logged on and affiliated.\n\n{}",
            chart::legend(args.steps)
        ))?;
        for (number, scene) in (1..).zip(&chosen) {
            output::print(&format!("\n{number}. {}\n\n", scene.title()))?;
            stage.begin_scene();
            let played = scene.play(&mut stage).await;
            let chart = Chart::of(&stage).await?;
            output::print(&chart.draw(args.steps))?;
            if let Err(failure) = played.and_then(|()| chart.check()) {
                return fail(&format!("scene {number}"), &failure);
            }
        }
        output::print("\nAll went right.\n")?;
        Ok(ExitCode::SUCCESS)
    })
}

fn fail(part: &str, failure: &anyhow::Error) -> anyhow::Result<ExitCode> {
    output::complain(&format!("\nThe demo failed in {part}: {failure:#}"));
    Ok(ExitCode::FAILURE)
}
