//! Running commands, and saying what they must have done.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

pub use crate::workloads::{beta, threads};

pub const BINARY: &str = env!("CARGO_BIN_EXE_contractum");
pub const TABLES: [&str; 10] = [
    "control",
    "inter-union",
    "lambda",
    "lambda-con",
    "minml",
    "minml-errors",
    "symbolic-contracts",
    "threads",
    "unit-contracts",
    "units",
];
pub const RACE: &str = "(0 (set (+ get 1)) (set (+ get 1)))";

pub fn in_project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub struct Done {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Done {
    fn from(output: Output) -> Done {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Done { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Done {
    pub fn all(&self) -> String {
        format!("{}{}", self.out, self.err)
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Done {
        assert_eq!(self.status, Some(status), "{:.4000}\n{:.4000}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Done {
        for part in parts {
            assert!(self.all().contains(part), "`{part}` is not in:\n{:.4000}\n{:.4000}", self.out, self.err);
        }
        self
    }

    #[track_caller]
    pub fn prints(self, lines: &str) {
        assert_eq!(self.exits(0).out.trim_end(), lines);
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|cause| panic!("{cause}: {:.4000}", self.all()))
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn write(&self, file: &str, content: impl AsRef<[u8]>) -> &Folder {
        std::fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        std::fs::write(self.path(file), content).unwrap();
        self
    }

    /// Writes `t.ron`, a table with these fields.
    pub fn table(&self, fields: &str) -> &Folder {
        self.write("t.ron", format!("(version: 1, name: \"t\",\n{fields}\n)"))
    }

    pub fn read(&self, file: &str) -> String {
        std::fs::read_to_string(self.path(file)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn tool(&self, program: &str, arguments: &[&str]) -> Done {
        self.command(program, arguments).output().unwrap_or_else(|cause| panic!("{program}: {cause}")).into()
    }

    pub fn run(&self, arguments: &[&str]) -> Done {
        self.tool(BINARY, arguments)
    }

    /// A line for the shell, in which `contractum` is the binary under test.
    pub fn shell(&self, line: &str) -> Done {
        self.tool("sh", &["-c", &format!("contractum() {{ \"$0\" \"$@\"; }}; {line}"), BINARY])
    }

    pub fn feed(&self, arguments: &[&str], input: &str) -> Done {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
        self.command(BINARY, arguments).stdin(file).output().unwrap().into()
    }
}

pub fn run(arguments: &[&str]) -> Done {
    Folder::new().run(arguments)
}

/// One test for each name, calling the function with the arguments beside it.
macro_rules! each {
    ($(#[$attribute:meta])* $function:ident:) => {};
    ($(#[$attribute:meta])* $function:ident: $name:ident($($argument:expr),*), $($rest:tt)*) => {
        #[test]
        $(#[$attribute])*
        fn $name() {
            $function($($argument),*);
        }
        each!($(#[$attribute])* $function: $($rest)*);
    };
}
pub(crate) use each;
