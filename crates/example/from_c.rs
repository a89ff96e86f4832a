//! Builds libbitpack, then builds and runs a C example for each format, with the platform's own compiler.

use std::env::consts::EXE_SUFFIX;
use std::process::{Command, ExitCode};

use bitpack_interop::{c_compiler, root};

fn main() -> ExitCode {
    build_and_run().map_or_else(
        |error| {
            eprintln!("cargo example: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn build_and_run() -> Result<(), String> {
    let (compiler, target) = (c_compiler()?, root().join("target"));
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--locked", "-p", "bitpack-c", "--target-dir", "target"]);
    run(cargo.current_dir(root()).env_remove("CARGO_BUILD_TARGET"))?;
    let library = if cfg!(target_env = "msvc") { "bitpack.lib" } else { "libbitpack.a" };

    for name in ["classic", "wave", "buffers"] {
        let program = format!("example-{name}{EXE_SUFFIX}");
        let mut compile = compiler.to_command();
        compile
            .current_dir(&target)
            .arg("-I../include")
            .arg(root().join(format!("examples/{name}.c")));
        if compiler.is_like_msvc() {
            compile.arg(format!("-Fe{program}"));
        } else {
            compile.args(["-o", &program]);
        }
        if cfg!(unix) {
            // Before ours, or a program's `fmod` would come from Rust's helpers: see docs/linking.md.
            compile.arg("-lm");
        }
        run(compile.arg(target.join("release").join(library)))?;
        run(&mut Command::new(target.join(program)))?;
    }
    Ok(())
}

fn run(command: &mut Command) -> Result<(), String> {
    let (status, program) = (command.status(), command.get_program().display());
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{program} failed: {status}")),
        Err(error) => {
            Err(format!("cannot run {program}: {error}; this takes Rust and a C compiler"))
        }
    }
}
