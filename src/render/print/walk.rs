//! Turns a node into a stream of text and groups, applying notation, folding and the budget on the way.

use super::lines::Stream;
use super::marks::Marks;
use super::{Block, Layout, MAX_COLUMNS, Printer, Style};
use crate::notation::{Bracket, Capture, Found, Gap, Item, Node, Piece, Repeat, Role, Setting, Surround, columns};
use crate::render::latex::escape;
use crate::term::{Kind, Syntax, deep};

/// The fewest atoms worth folding, away from a mark and inside one.
const BULK: usize = 8;
const MARKED_BULK: usize = 24;
/// In a longer sequence, unchanged neighbours fold into one `…`.
const LONG_SEQUENCE: usize = 5;
/// No shorter atom is ever split.
const LONG_ATOM: usize = 24;

/// Where a node stands.
#[derive(Clone, Copy, Default)]
struct Site {
    /// Its place among the marks, if it is on the way to one.
    mark: Option<usize>,
    in_mark: bool,
    /// Whether the term around it is folded, so that only atoms show.
    in_fold: bool,
    /// Whether it must stay on one line.
    rigid: bool,
    role: Role,
}

/// A node that is being printed by an entry of the notation.
struct Filling<'f, 'n, 'a> {
    node: Node<'a>,
    found: &'f Found<'n, 'a>,
    /// Whether the pieces are text that is to be set in LaTeX.
    needs_escaping: bool,
    /// Which element each enclosing repetition has reached.
    indices: Vec<usize>,
    /// The column at which it starts.
    start: usize,
}

struct Walk<'a, 's> {
    printer: &'a Printer<'s>,
    layout: Layout<'a>,
    marks: Marks,
    out: Stream,
    cut: bool,
    /// The last two texts since a space, in a term that is to be read back.
    recent: Option<[String; 2]>,
}

pub(super) fn lay_out(printer: &Printer<'_>, node: Node<'_>, role: Role, layout: Layout<'_>) -> Block {
    let recent = (printer.lexicon.is_some() && matches!(node, Node::Term(..))).then(Default::default);
    let mut walk =
        Walk { printer, layout, marks: Marks::new(layout.marks), out: Stream::default(), cut: false, recent };
    let mark = walk.marks.root();
    walk.visit(node, Site { mark, role, ..Site::default() }, Surround::Free);
    let lines = walk.out.into_lines(layout.width, printer.style);
    Block { marks: walk.marks.ranges(&lines.pins), text: lines.text, columns: lines.columns, cut: walk.cut }
}

impl Walk<'_, '_> {
    fn room(&self) -> usize {
        self.layout.budget.unwrap_or(MAX_COLUMNS).saturating_sub(self.out.columns)
    }

    fn is_spent(&mut self) -> bool {
        self.cut |= self.room() == 0;
        self.room() == 0
    }

    /// Adds text, after a space if it would otherwise be read as one word with what comes before.
    fn text(&mut self, text: &str, columns: usize) {
        if let (Some(recent), Some(lexicon), false) = (&mut self.recent, &self.printer.lexicon, text.is_empty()) {
            if lexicon.fuses(&recent.concat(), text) {
                self.out.text(" ", 1);
                recent[1].clear();
            }
            recent.swap(0, 1);
            text.clone_into(&mut recent[1]);
        }
        self.out.text(text, columns);
    }

    fn ellipsis(&mut self) {
        self.recent.iter_mut().flatten().for_each(String::clear);
        self.out.text(self.printer.spelt("…", r"\ldots "), 1);
    }

    fn space(&mut self, gap: Gap, text: &str, site: Site) {
        self.recent.iter_mut().flatten().for_each(String::clear);
        if site.rigid { self.out.text(text, 1) } else { self.out.space(gap, text) }
    }

    fn inner(&self, site: Site, path: &[usize]) -> Site {
        Site { mark: site.mark.and_then(|place| self.marks.below(place, path)), role: Role::Part, ..site }
    }

    fn is_unchanged(&self, node: Node<'_>, site: Site) -> bool {
        let known = |term| self.layout.fold.is_some_and(|subterms| subterms.0.contains(&term));
        site.mark.is_none() && matches!(node, Node::Term(_, term) if known(term))
    }

    fn visit(&mut self, node: Node<'_>, mut site: Site, surround: Surround<'_, '_>) {
        let is_whole = site.role == Role::Whole;
        let start = site.mark.map(|place| (place, self.out.pin()));
        site.in_mark |= !is_whole && site.mark.is_some_and(|place| self.marks.is_end(place));
        if node.bracket().is_some() && (site.in_fold || self.is_spent()) {
            self.ellipsis();
        } else {
            let bulk = if site.in_mark { MARKED_BULK } else { BULK };
            site.in_fold = !is_whole && self.is_unchanged(node, site) && node.size() >= bulk;
            deep(|| self.node(node, site, surround));
        }
        if let Some((place, start)) = start {
            let end = self.out.pin();
            self.marks.record(place, start, end);
        }
    }

    fn node(&mut self, node: Node<'_>, site: Site, surround: Surround<'_, '_>) {
        let notation = &self.printer.notation;
        if let Some(found) = notation.find(node, site.role) {
            let is_latex = self.printer.style == Style::Latex;
            // What cannot break must be short: an atom takes about three columns of a script, and needs its base beside it.
            let has_room = |pieces: &&Vec<Piece>| enclosed_size(pieces, &found.captures) <= self.layout.width / 5;
            let latex = found.entry.latex.as_ref().filter(|pieces| is_latex && (site.in_fold || has_room(pieces)));
            if let Some(pieces) = latex.or(found.entry.text.as_ref()) {
                return self.enclosed(notation.needs_parentheses(found.entry, surround), |walk| {
                    let (needs_escaping, start) = (is_latex && latex.is_none(), walk.out.columns);
                    // What follows a leading sequence lines up with it.
                    walk.out.open(if matches!(pieces.first(), Some(Piece::Repeat(_))) { 0 } else { 2 });
                    let mut filling = Filling { node, found: &found, needs_escaping, indices: Vec::new(), start };
                    walk.pieces(pieces, &mut filling, site);
                    walk.out.close();
                });
            }
        }
        match node.bracket() {
            Some(bracket) => self.group(node, bracket, site),
            None => {
                let room = self.room().max(12);
                let (text, width) = self.printer.atom(node, room);
                self.cut |= width > room + 2;
                // A line of TeX cannot be as long as an atom can.
                if self.printer.style == Style::Latex && width > (self.layout.width / 2).max(LONG_ATOM) {
                    let characters: Vec<char> = node.spelling().chars().take(room).collect();
                    for chunk in characters.chunks(4).map(String::from_iter) {
                        self.text(&escape::verbatim(&chunk), columns(&chunk));
                    }
                    if characters.len() == room {
                        self.ellipsis();
                    }
                    return;
                }
                let is_negative = node.kind() == Some(Kind::Integer) && text.trim_start_matches('{').starts_with('-');
                self.enclosed(is_negative && notation.negative_needs_parentheses(surround), |walk| {
                    walk.text(&text, width)
                });
            }
        }
    }

    fn enclosed(&mut self, in_parentheses: bool, inside: impl FnOnce(&mut Self)) {
        let [opener, closer] = if in_parentheses { ["(", ")"] } else { [""; 2] };
        self.text(opener, opener.len());
        inside(self);
        self.text(closer, closer.len());
    }

    fn group(&mut self, node: Node<'_>, bracket: Bracket, site: Site) {
        let (items, style) = (node.items(), self.printer.style);
        let [opener, comma, closer] = self.printer.brackets(bracket);
        let is_headed = comma.is_empty() && items.first().is_some_and(|head| head.node.symbol().is_some());
        let function = node.head().and_then(Node::symbol).filter(|_| bracket == Bracket::Call && style != Style::Plain);
        self.out.open(if is_headed || function.is_some() { 2 } else { 1 });
        if let Some(name) = function {
            let text = if style == Style::Latex { escape::math(name) } else { name.to_owned() };
            self.out.text(&text, columns(name));
        }
        let first = usize::from(function.is_some());
        if first == 0 || items.len() > 1 {
            self.text(opener, if style == Style::Plain { opener.len() } else { 1 });
            let is_flat = |items: &[Item<'_>]| items.iter().all(|item| item.node.size() == 1);
            // A keyword keeps its first argument beside it, and any small ones after that, such as a name and a type.
            let small = items.iter().skip(1).take_while(|item| item.node.size() <= 2).count();
            let beside = if is_flat(&items) { items.len() } else { usize::from(is_headed) * small.max(1) };
            let mut elided = false;
            for (position, item) in items.iter().enumerate().skip(first) {
                let inner = self.inner(site, &[position]);
                let elides = self.elides(item.node, inner, items.len()) && !(is_headed && position == 0);
                if position > first && !(elides && elided) {
                    self.text(comma, comma.len());
                    let gap = if position <= beside { Gap::IfNeeded } else { Gap::Together };
                    self.space(gap, self.printer.spelt(" ", if comma.is_empty() { r"\;" } else { " " }), site);
                }
                match (elides, elided) {
                    (true, true) => {}
                    (true, false) => self.ellipsis(),
                    _ if bracket == Bracket::Group(Kind::Map) && style != Style::Plain => self.entry(item.node, inner),
                    _ => self.visit(item.node, inner, if comma.is_empty() { Surround::List } else { Surround::Free }),
                }
                elided = elides;
                self.dots(item.dots);
            }
            if items.is_empty() && bracket == Bracket::Group(Kind::Map) && style != Style::Plain {
                self.text(self.printer.spelt("↦", r"{\mapsto}"), 1);
            }
            self.text(closer, 1);
        }
        self.out.close();
    }

    /// Whether an element of a sequence is left out, together with its neighbours that are too.
    fn elides(&mut self, node: Node<'_>, site: Site, length: usize) -> bool {
        let is_bulk = length > LONG_SEQUENCE && !site.in_mark && node.bracket().is_some();
        let is_folded = site.in_fold && (length > LONG_SEQUENCE || node.bracket().is_some());
        self.is_spent() || is_folded || is_bulk && self.is_unchanged(node, site)
    }

    fn entry(&mut self, node: Node<'_>, site: Site) {
        let [key, value] = node.items()[..] else { return self.visit(node, site, Surround::Free) };
        self.out.open(2);
        self.visit(key.node, self.inner(site, &[0]), Surround::List);
        self.out.text(self.printer.spelt(" ↦", r" \mapsto"), 2);
        self.space(Gap::IfNeeded, " ", site);
        self.visit(value.node, self.inner(site, &[1]), Surround::Free);
        self.out.close();
    }

    fn dots(&mut self, ellipses: &[Syntax]) {
        for ellipsis in ellipses {
            let dots = self.printer.dots(ellipsis);
            self.out.text(&dots, if self.printer.style == Style::Latex { 4 } else { columns(&dots) });
        }
    }

    fn pieces(&mut self, pieces: &[Piece], filling: &mut Filling<'_, '_, '_>, site: Site) {
        for piece in pieces {
            match piece {
                Piece::Literal(text, width) if filling.needs_escaping => self.text(&escape::math(text), *width),
                Piece::Literal(text, width) => self.text(text, *width),
                // An empty sequence leaves no space behind.
                Piece::Space(..) if self.out.columns == filling.start || self.out.ends_in_space() => {}
                Piece::Space(gap, text) => self.space(*gap, if filling.needs_escaping { r"\;" } else { text }, site),
                Piece::Repeat(repeat) => self.repeat(repeat, filling, site),
                Piece::Part(number, setting) => {
                    let Found { entry, captures } = filling.found;
                    let Some(Capture::One(node, path)) = element(&captures[*number], &filling.indices) else {
                        continue;
                    };
                    let braced = *setting == Setting::Base && weight(*node) <= (self.layout.width / 8).min(BULK);
                    let rigid = site.rigid || braced || *setting == Setting::Enclosed;
                    self.out.text(if braced { "{" } else { "" }, 0);
                    let inner = Site { rigid, role: entry.role_of(*number), ..self.inner(site, path) };
                    self.visit(*node, inner, Surround::Part(entry, *number, filling.node));
                    if *setting == Setting::Base {
                        self.out.text(if braced { "}" } else { "{}" }, 0);
                    }
                }
            }
        }
    }

    fn repeat(&mut self, repeat: &Repeat, filling: &mut Filling<'_, '_, '_>, site: Site) {
        let captures = &filling.found.captures;
        let Some(Capture::Many(elements)) = element(&captures[repeat.over], &filling.indices) else { return };
        let is_flat = matches!(repeat.body[..], [Piece::Part(..)]) && elements.iter().all(|(part, _)| part.size() == 1);
        let mut elided = false;
        self.out.open(0);
        for (index, (part, dots)) in elements.iter().enumerate() {
            let elides = match (part, &repeat.body[..]) {
                (Capture::One(node, path), body)
                    if body.iter().filter(|it| !matches!(it, Piece::Literal(..))).count() == 1 =>
                {
                    self.elides(*node, self.inner(site, path), elements.len())
                }
                _ => self.is_spent() || site.in_fold,
            };
            for piece in repeat.separator.iter().filter(|_| index > 0 && !(elides && elided)) {
                match piece {
                    Piece::Space(_, text) if is_flat => {
                        self.pieces(&[Piece::Space(Gap::IfNeeded, text.clone())], filling, site)
                    }
                    _ => self.pieces(std::slice::from_ref(piece), filling, site),
                }
            }
            if !elides {
                filling.indices.push(index);
                self.out.open(2);
                self.pieces(&repeat.body, filling, site);
                self.out.close();
                filling.indices.pop();
                self.dots(dots);
            } else if !elided {
                self.ellipsis();
            }
            elided = elides;
        }
        self.out.close();
    }
}

fn element<'c, 'a>(capture: &'c Capture<'a>, indices: &[usize]) -> Option<&'c Capture<'a>> {
    indices.iter().try_fold(capture, |capture, &index| match capture {
        Capture::Many(elements) => elements.get(index).map(|element| &element.0),
        Capture::One(..) => Some(capture),
    })
}

/// The number of atoms, where a long one counts as several. Of a large node, only that it is large.
fn weight(node: Node<'_>) -> usize {
    match node.bracket() {
        None => node.spelling().len().div_ceil(8),
        Some(_) if node.size() > MARKED_BULK * 4 => node.size(),
        Some(_) => deep(|| node.items().iter().map(|item| weight(item.node)).sum::<usize>().max(1)),
    }
}

fn captured_weight(capture: &Capture<'_>) -> usize {
    match capture {
        Capture::One(node, _) => weight(*node),
        Capture::Many(elements) => elements.iter().map(|element| captured_weight(&element.0)).sum(),
    }
}

/// How many atoms a template puts where no line can break.
fn enclosed_size(pieces: &[Piece], captures: &[Capture<'_>]) -> usize {
    let size = |piece: &Piece| match piece {
        Piece::Part(number, Setting::Enclosed) => captured_weight(&captures[*number]),
        Piece::Repeat(repeat) => enclosed_size(&repeat.body, captures),
        _ => 0,
    };
    pieces.iter().map(size).sum()
}
