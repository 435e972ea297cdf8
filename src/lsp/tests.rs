use std::path::Path;

use lsp_server::{Notification, Request};
use serde_json::{Value, json};

use super::Server;
use crate::generate::Dice;
use crate::table::Location;

const MAIN: &str = r#"(version: 1, name: "t", include: ["rules.ron"],
    grammar: {"n": ["integer"], "e Γ": ["n", "(plus e e)"], "𝒦": ["hole", "(plus 𝒦 e)", "(plus n 𝒦)"]},
    functions: [(form: "{double n}", about: "Twice.", clauses: [(from: "{double n}", to: "{* 2 n}")])],
    judgments: [(form: "(small n)", mode: "in", rules: [(name: "Small", given: ["{< n 9}"], then: "(small n)")])],
    notation: [(form: "(plus e_1 e_2)", text: "«e_1» ⊕ «e_2»")],
)"#;
const RULES: &str = r#"(relations: [(name: "step", source: "e", within: "𝒦", rules: [
    (name: "Add", from: "(plus n_1 n_2)", given: ["(small n_1)"], to: "{+ n_1 {double n_2}}"),
])])"#;

/// An editor, on a folder with the two files above.
struct Editor {
    server: Server,
    folder: tempfile::TempDir,
}

fn position(text: &str) -> Value {
    let before = &text[..text.find('‸').unwrap_or(0)];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

impl Editor {
    fn new() -> Editor {
        let folder = tempfile::Builder::new().prefix("my tables ").tempdir().unwrap();
        [("t.ron", MAIN), ("rules.ron", RULES)]
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Editor { server: Server::default(), folder }
    }

    fn uri(&self, file: &str) -> String {
        format!("file://{}", self.folder.path().canonicalize().unwrap().join(file).display()).replace(' ', "%20")
    }

    fn type_in(&mut self, file: &str, text: &str) {
        let params =
            json!({"textDocument": {"uri": self.uri(file)}, "contentChanges": [{"text": text.replace('‸', "")}]});
        self.server.hear(&Notification::new("textDocument/didChange".into(), params));
    }

    fn diagnostics(&mut self, file: &str, text: &str) -> Vec<Value> {
        self.type_in(file, text);
        let news = self.server.news().into_iter().find(|news| news.params["uri"] == self.uri(file));
        news.unwrap().params["diagnostics"].as_array().unwrap().clone()
    }

    /// Asks at the `‸` of an unsaved text.
    fn ask(&mut self, method: &str, file: &str, text: &str) -> Value {
        self.type_in(file, text);
        let params = json!({"textDocument": {"uri": self.uri(file)}, "position": position(text)});
        self.server.answer(Request::new(0.into(), format!("textDocument/{method}"), params)).response_result.unwrap()
    }

    fn offers(&mut self, file: &str, text: &str) -> Vec<String> {
        let items = self.ask("completion", file, text);
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
    }
}

/// Each place as its file's name and its line.
fn places(found: &Value) -> Vec<String> {
    let place = |it: &Value| {
        format!("{}:{}", it["uri"].as_str().unwrap().rsplit('/').next().unwrap(), it["range"]["start"]["line"])
    };
    found.as_array().unwrap().iter().map(place).collect()
}

#[test]
fn diagnostics_stand_at_their_columns_however_the_text_is_encoded() {
    let broken = RULES.replace("{double n_2}", "(é\u{a0}Γ 𝒦 {‸doubel n_2})").replace("Γ 𝒦", "'Γ '𝒦");
    let spellings = [
        broken.clone(),
        broken.replace('\n', "\r\n"),
        broken.replace('é', "e\u{301}"),
        format!("\u{feff}{}", broken.replace('\n', " ")),
    ];
    for text in spellings {
        let found = Editor::new().diagnostics("rules.ron", &text);
        assert_eq!((found.len(), &found[0]["range"]["start"]), (1, &position(&text)), "{found:?}");
        assert_eq!(found[0]["range"]["end"], position(&text.replace("‸doubel", "doubel‸")));
    }
}

#[test]
fn diagnostics_come_together_and_go_when_mended() {
    let mut editor = Editor::new();
    assert_eq!(editor.diagnostics("t.ron", &MAIN.replace("{* 2 n}", "n_9").replace("{< n 9}", "{less n 9}")).len(), 2);
    let findings = editor.diagnostics("rules.ron", &RULES.replace("{double n_2}", "(double n_2)"));
    assert_eq!(findings.len(), 0, "a table that does not load is not linted");
    editor.type_in("t.ron", MAIN);
    let findings = editor.diagnostics("rules.ron", &RULES.replace("{double n_2}", "(double n_2)"));
    assert!(findings.iter().any(|finding| finding["code"] == "brackets" && finding["severity"] == 2), "{findings:?}");
    assert_eq!(editor.diagnostics("rules.ron", RULES).len(), 0);
}

#[test]
fn a_model_is_checked_against_its_table() {
    let mut editor = Editor::new();
    let model = ";! version: 1\n;! table: ./t.ron\n;! answer: 3\n(plus 1 1)\n;! answer: 3\n(plus 1 ‸one)";
    assert_eq!(editor.diagnostics("m.model", model)[0]["range"]["start"], position(model));
    assert_eq!(places(&editor.ask("definition", "m.model", ";! table: ./t.ron\n;! relation: st‸ep")), ["rules.ron:0"]);
    assert!(editor.offers("m.model", ";! ans‸").contains(&"answer".into()));
    assert_eq!(editor.offers("m.model", ";! table: ./t.ron\n;! relation: ‸"), ["step"]);
}

#[test]
fn a_call_has_another_colour_than_a_list() {
    let text = RULES.replace("{double n_2}", "(double plus 1)");
    let data = Editor::new().ask("semanticTokens/full", "rules.ron", &text)["data"].as_array().unwrap().clone();
    let colours: Vec<Value> =
        data.chunks(5).map(|token| super::colours::legend()[token[3].as_u64().unwrap() as usize].clone()).collect();
    let rule = "enumMember keyword parameter parameter method parameter function parameter variable keyword number";
    assert_eq!(colours[3..], rule.split(' ').collect::<Vec<_>>()[..]);
}

#[test]
fn definitions_and_uses_are_found_across_files_that_are_half_written() {
    let mut editor = Editor::new();
    let half = &RULES[..RULES.find("n_2}}").unwrap()];
    assert_eq!(places(&editor.ask("definition", "rules.ron", &half.replace("{double", "{dou‸ble"))), ["t.ron:2"]);
    assert_eq!(places(&editor.ask("definition", "rules.ron", &half.replace("plus n_1", "plus n_‸1"))), ["t.ron:1"]);

    let heir = r#"(version: 1, name: "u", extends: "./t.ron", theorems: [(name: "T", then: ["(small 1)"])])"#;
    std::fs::write(editor.folder.path().join("u.ron"), heir).unwrap();
    let uses = editor.ask("references", "t.ron", &MAIN.replacen("(small", "(sm‸all", 1));
    assert_eq!(places(&uses), ["t.ron:3", "t.ron:3", "rules.ron:1", "u.ron:0"]);

    let found =
        editor.ask("definition", "v.ron", r#"(version: 1, name: "v", extends: "minml", theorems: [(given: ["(ty‸pes"#);
    let copy = std::fs::read_to_string(Path::new(&found[0]["uri"].as_str().unwrap()["file://".len()..])).unwrap();
    assert!(
        copy.lines().nth(found[0]["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap().contains("(types ")
    );
}

#[test]
fn hover_shows_productions_and_rules_even_while_the_table_is_broken() {
    let mut editor = Editor::new();
    let mut hover =
        |text: String| editor.ask("hover", "rules.ron", &text)["contents"]["value"].as_str().unwrap().to_owned();
    assert!(hover(RULES.replace("\"𝒦", "\"‸𝒦")).contains("(plus n 𝒦)"));
    assert!(hover(RULES.replace("\"Add", "\"‸Add")).contains(" ⊕ n"));
    assert!(hover(RULES.replace("from: \"(plus", "from: \"(pl‸us ((")).contains(" ⊕ n"));
}

#[test]
fn completion_follows_the_place() {
    let mut editor = Editor::new();
    let mut offers = |from: &str, to: &str, wanted: &str, unwanted: &str| {
        let found = editor.offers("rules.ron", &RULES.replacen(from, to, 1));
        assert!(
            wanted.split(' ').all(|word| found.contains(&word.into())) && !found.contains(&unwanted.into()),
            "{to}: {found:?}"
        );
    };
    offers("{double", "{‸", "double subst holds", "small");
    offers("(small", "(not (sm‸", "small step where", "double");
    offers("{+ n_1", "(‸", "plus n_2 Γ in-hole", "subst");
    offers("given:", "gi‸", "given into otherwise", "observe");
    offers("source: \"e\"", "load: \"‸\"", "double", "small");
    offers("(relations", "(theorems: [(claim: ‸)], relations", "Confluent Simulation", "name");
    offers("(relations", "(theorems: [(claim: Invariant(‸))], relations", "state holds", "left");
}

#[test]
fn the_outline_has_rules_under_their_owners() {
    let outline = Editor::new().ask("documentSymbol", "t.ron", MAIN);
    let names: Vec<&str> = outline.as_array().unwrap().iter().map(|symbol| symbol["name"].as_str().unwrap()).collect();
    assert_eq!((names.join(" "), &outline[5]["children"][0]["name"]), ("n e Γ 𝒦 double small".into(), &json!("Small")));
}

/// Cuts a text short, or drops, repeats or inserts a little, and leaves the cursor there.
fn damaged(text: &str, dice: &mut Dice) -> String {
    let start = text.floor_char_boundary(dice.below(text.len()));
    let end = text.floor_char_boundary(start + dice.below(30));
    let strays = ["\"", "(", ")", "[", "]", "{", "}", "\\", "...", "r#\"", "/*", "𝒦", "e\u{301}", "\r", ":", ";", "_"];
    match dice.below(4) {
        0 => format!("{}‸", &text[..start]),
        1 => format!("{}‸{}", &text[..start], &text[end..]),
        2 => format!("{}‸{}", &text[..end], &text[start..]),
        _ => format!("{}{}‸{}", &text[..start], strays[dice.below(strays.len())], &text[start..]),
    }
}

#[test]
fn damaged_files_get_answers() {
    let (mut editor, mut dice) = (Editor::new(), Dice::new(7));
    let files = [Location::shipped_under("semantics"), Location::shipped_under("models/minml")].concat();
    for file in &files {
        let path = editor.folder.path().join(file.to_string());
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, &file.read().unwrap().text).unwrap();
    }
    let mut marked = 0;
    for file in &files {
        let (name, text) = (file.to_string(), damaged(&file.read().unwrap().text, &mut dice));
        editor.type_in(&name, &text);
        marked += usize::from(editor.server.news().iter().any(|news| news.params["diagnostics"] != json!([])));
        for method in ["semanticTokens/full", "definition", "references", "documentSymbol", "hover", "completion"] {
            editor.ask(method, &name, &text);
        }
        editor.server.hear(&Notification::new(
            "textDocument/didClose".into(),
            json!({"textDocument": {"uri": editor.uri(&name)}}),
        ));
    }
    assert!(2 * marked > files.len(), "only {marked} of the damaged files were marked");
}
