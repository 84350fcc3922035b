//! What a run may replace, and what a run that goes wrong leaves behind.

use crate::support::{COLUMN, Scratch};

#[test]
fn bad_input_leaves_earlier_results_untouched() {
    let scratch = Scratch::with_case(COLUMN);
    scratch.run(&[]).expect(0, &[]);
    let before = scratch.snapshot("case.out");
    for change in [
        "rock.domain.porosty=0.3",
        "rock.domain.porosity=35",
        "probe.well.at=[-1, 0]",
    ] {
        scratch.run(&[change]).expect(2, &[]);
        assert!(scratch.snapshot("case.out") == before, "{change}");
    }
}

#[test]
fn a_run_removes_stale_results_and_keeps_the_users_files() {
    let scratch = Scratch::with_case(COLUMN);
    scratch
        .run(&["profile.old={from=[0, 0], to=[1, 1]}"])
        .expect(0, &[]);
    scratch.write("case.out/profiles/measured.csv", "mine");
    scratch.run(&["output.fields=false"]).expect(0, &[]);
    for stale in ["profiles/old.csv", "fields.pvd", "fields"] {
        assert!(!scratch.path("case.out").join(stale).exists(), "{stale}");
    }
    scratch
        .run(&["profile.measured={from=[0, 0], to=[1, 1]}"])
        .expect(2, &["measured.csv", "in the way"]);
    assert_eq!(scratch.read("case.out/profiles/measured.csv"), "mine");
}

#[test]
fn a_failed_solve_keeps_its_outputs_and_says_that_it_failed() {
    let scratch = Scratch::with_case(COLUMN);
    scratch.run(&[]).expect(0, &[]);
    scratch
        .run(&["boundary.left.inflow_concentration={expr='sqrt(2.5 - t)'}"])
        .expect(1, &["time"]);
    assert_eq!(scratch.summary()["status"], "failed");
    assert_eq!(scratch.last("probes.csv", "time"), 2.5);
    assert!(scratch.path("case.out/fields/0000.vtu").exists());
    assert!(!scratch.path("case.out/fields/0001.vtu").exists());
}

#[test]
fn a_folder_that_cannot_be_made_is_exit_1() {
    Scratch::with_case(COLUMN)
        .fissura(&["run", "case.toml", "--out", "case.toml/out"])
        .expect(1, &["cannot write"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_keeps_its_outputs_and_says_so() {
    let scratch = Scratch::with_case(COLUMN);
    let mut child = scratch
        .command(&["run", "case.toml", "--quiet", "--set", "time.end=1e5"])
        .spawn()
        .unwrap();
    while !scratch.path("case.out/fields/0001.vtu").exists() {
        assert!(
            child.try_wait().unwrap().is_none(),
            "the run ended before its second output"
        );
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    // Twice at once, as `timeout` does.
    let signal = format!(
        "kill -INT {0}; sleep 0.001; kill -INT {0} || true",
        child.id()
    );
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let summary = scratch.summary();
    assert_eq!(summary["status"], "interrupted");
    assert_eq!(summary["time"], scratch.last("probes.csv", "time"));
    assert_eq!(scratch.last("profiles/axis.csv", "time"), 6.0);
}

#[test]
fn a_singular_steady_state_fails_with_its_time_and_place() {
    let scratch = Scratch::with_case(
        "mesh.rectangle = { x = [0, 4], y = [0, 1], cells = [4, 1] }
        rock.domain = { porosity = 0.2, diffusion = 0.03 }
        source.leak = { at = [2, 0], mass_rate = 1.5 }
        solute.tracer = {}",
    );
    scratch
        .run(&[])
        .expect(1, &["at time 0, near (", "no steady state"]);
    assert_eq!(scratch.summary()["status"], "failed");
}

#[test]
#[cfg(unix)]
fn a_full_disk_leaves_whole_rows_and_a_run_that_resumes() {
    let case = format!("{COLUMN}\n[output]\nreport = false").replace("end = 6", "end = 90");
    let [scratch, unbroken] = [&case; 2].map(|case| Scratch::with_case(case));
    unbroken.run(&[]).expect(0, &[]);
    // A limit on the size of files fails a write as a full disk does.
    let limited = "trap '' XFSZ; ulimit -f 60; exec \"$0\" run case.toml";
    let stopped = std::process::Command::new("sh")
        .args(["-c", limited, env!("CARGO_BIN_EXE_fissura")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert_eq!(stopped.status.code(), Some(1));
    assert_eq!(scratch.summary()["status"], "failed");
    let tables = ["case.out/probes.csv", "case.out/budget.csv"];
    for table in tables {
        let written = scratch.read(table);
        assert!(written.ends_with('\n') && unbroken.read(table).starts_with(&written));
    }
    assert!(scratch.last("budget.csv", "time") < 90.0);
    scratch
        .fissura(&["run", "case.toml", "--resume"])
        .expect(0, &[]);
    assert!(tables.map(|table| scratch.read(table)) == tables.map(|table| unbroken.read(table)));
}

#[test]
fn a_run_does_not_replace_a_result_that_it_reads() {
    let scratch = Scratch::with_case(COLUMN);
    scratch.run(&[]).expect(0, &[]);
    scratch.write("case.out/probes.csv", "0,7");
    scratch
        .run(&["boundary.left.head={steps='case.out/probes.csv'}"])
        .expect(2, &["would replace it"]);
    assert_eq!(scratch.read("case.out/probes.csv"), "0,7");
}
