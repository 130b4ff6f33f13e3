//! Runs the alerting rules of docs/operations.md through `promtool test rules`.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use xshell::Cmd;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::prometheus::tool;

use crate::expect::fails_with;
use crate::samples::blocks;

const DROPPED: &str = "dropped_updates_total";

/// One history of some series, and whether an alert fires at its end.
struct Scenario {
    name: &'static str,
    alert: &'static str,
    /// Each series' name after `atomic_array_`, and its values for minutes 0 to 30 in promtool's
    /// notation. `_x28` is 28 minutes without a sample, and `5x2` is 5 followed by two more fives.
    series: &'static [(&'static str, &'static str)],
    fires: bool,
}

#[rustfmt::skip]
const SCENARIOS: [Scenario; 9] = [
    Scenario { name: "first drops",      alert: "RegistryDropsUpdates", fires: true,  series: &[(DROPPED, "_x28 5x2")] },
    Scenario { name: "more drops",       alert: "RegistryDropsUpdates", fires: true,  series: &[(DROPPED, "5x27 6x2")] },
    Scenario { name: "after a restart",  alert: "RegistryDropsUpdates", fires: true,  series: &[(DROPPED, "9x24 stale _x2 1x2")] },
    Scenario { name: "old drops",        alert: "RegistryDropsUpdates", fires: false, series: &[(DROPPED, "_x5 5x25")] },
    Scenario { name: "no drops",         alert: "RegistryDropsUpdates", fires: false, series: &[(DROPPED, "_x31")] },
    Scenario { name: "crowded limiter",  alert: "LimiterNearlyFull",    fires: true,  series: &[("limiter_active_keys", "90x30"), ("limiter_room_for_keys", "100x30")] },
    Scenario { name: "roomy limiter",    alert: "LimiterNearlyFull",    fires: false, series: &[("limiter_active_keys", "50x30"), ("limiter_room_for_keys", "100x30")] },
    Scenario { name: "crowded filter",   alert: "BloomFilterOverCapacity", fires: true,  series: &[("bloom_estimated_keys", "101x30"), ("bloom_capacity_keys", "100x30")] },
    Scenario { name: "roomy filter",     alert: "BloomFilterOverCapacity", fires: false, series: &[("bloom_estimated_keys", "99x30"), ("bloom_capacity_keys", "100x30")] },
];

impl Scenario {
    /// The scenario as a test in promtool's format.
    fn to_test(&self) -> Value {
        let input = |(name, values): &(&str, &str)| {
            let series = format!("atomic_array_{name}{{file=\"a\"}}");
            json!({"series": series, "values": values})
        };
        let alerts = Vec::from_iter(self.fires.then(|| json!({"exp_labels": {"file": "a"}})));
        json!({
            "name": self.name,
            "interval": "1m",
            "input_series": Vec::from_iter(self.series.iter().map(input)),
            "alert_rule_test": [{"eval_time": "30m", "alertname": self.alert, "exp_alerts": alerts}],
        })
    }
}

/// Checks the manual's rules against every scenario, and returns the number of scenarios.
pub fn check(project: &Project) -> Result<usize> {
    let page = project.sh.read_file("docs/operations.md")?;
    let rules = *blocks(&page, "yaml")
        .first()
        .context("the page has no rules")?;
    let folder = tempfile::tempdir()?;
    let test = |rules: &str| -> Result<Cmd<'_>> {
        let tests = Vec::from_iter(SCENARIOS.iter().map(Scenario::to_test));
        // JSON is valid YAML.
        let tests = json!({"rule_files": ["rules.yml"], "tests": tests});
        let file = folder.path().join("tests.yml");
        project.sh.write_file(&file, tests.to_string())?;
        project
            .sh
            .write_file(folder.path().join("rules.yml"), rules)?;
        let promtool = project.sh.cmd(tool(project, "promtool")?);
        Ok(promtool.args(["test", "rules"]).arg(file))
    };
    output(test(rules)?)?;

    // The negative control: an alert on `increase` alone misses the first drops.
    let only_increase = Vec::from_iter(rules.lines().filter(|line| !line.contains(" unless ")));
    let complaint = fails_with(test(&only_increase.join("\n"))?, "RegistryDropsUpdates")?;
    ensure!(
        complaint.contains("first drops"),
        "promtool said {complaint}"
    );
    Ok(SCENARIOS.len())
}
