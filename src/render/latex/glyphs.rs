//! The LaTeX commands for Unicode characters, with amsmath and amssymb.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::char::decompose_compatible;

/// Each word is a character and then its command.
const MATH: &str = r"
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa λ\lambda
    μ\mu µ\mu ν\nu ξ\xi οo π\pi ϖ\varpi ρ\rho ϱ\varrho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi
    ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
    Α\mathrm{A} Β\mathrm{B} Ε\mathrm{E} Ζ\mathrm{Z} Η\mathrm{H} Ι\mathrm{I} Κ\mathrm{K} Μ\mathrm{M} Ν\mathrm{N}
    Ο\mathrm{O} Ρ\mathrm{P} Τ\mathrm{T} Χ\mathrm{X}
    ℕ\mathbb{N} ℤ\mathbb{Z} ℚ\mathbb{Q} ℝ\mathbb{R} ℂ\mathbb{C} 𝔹\mathbb{B} ℓ\ell ℘\wp ℵ\aleph
    𝒜\mathcal{A} ℬ\mathcal{B} 𝒞\mathcal{C} 𝒟\mathcal{D} ℰ\mathcal{E} ℱ\mathcal{F} 𝒢\mathcal{G} ℋ\mathcal{H}
    ℐ\mathcal{I} 𝒥\mathcal{J} 𝒦\mathcal{K} ℒ\mathcal{L} ℳ\mathcal{M} 𝒩\mathcal{N} 𝒪\mathcal{O} 𝒫\mathcal{P}
    𝒬\mathcal{Q} ℛ\mathcal{R} 𝒮\mathcal{S} 𝒯\mathcal{T} 𝒰\mathcal{U} 𝒱\mathcal{V} 𝒲\mathcal{W} 𝒳\mathcal{X}
    𝒴\mathcal{Y} 𝒵\mathcal{Z}
    →\to ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ↦\mapsto ⟼\longmapsto
    ⟶\longrightarrow ⟵\longleftarrow ⟹\Longrightarrow ⟸\Longleftarrow ⟺\Longleftrightarrow ↑\uparrow ↓\downarrow
    ⇑\Uparrow ⇓\Downarrow ↪\hookrightarrow ↩\hookleftarrow ⇝\rightsquigarrow ↝\rightsquigarrow ↠\twoheadrightarrow
    ↣\rightarrowtail ⇀\rightharpoonup ⊸\multimap ↛\nrightarrow ↾\upharpoonright ↗\nearrow ↘\searrow
    ⊢\vdash ⊣\dashv ⊨\vDash ⊩\Vdash ⊬\nvdash ⊭\nvDash ⊤\top ⊥\bot ∀\forall ∃\exists ∄\nexists ¬\neg ∧\wedge ∨\vee
    ≤\leq ≥\geq ≠\neq ≡\equiv ≢\not\equiv ≈\approx ≃\simeq ≅\cong ∼\sim ≁\nsim ≜\triangleq ≔:= ≐\doteq ≺\prec ≻\succ
    ≼\preceq ⪯\preceq ≽\succeq ⪰\succeq ≪\ll ≫\gg ≲\lesssim ∝\propto
    ∈\in ∉\notin ∋\ni ⊂\subset ⊃\supset ⊆\subseteq ⊇\supseteq ⊈\nsubseteq ⊊\subsetneq ∪\cup ∩\cap ⋃\bigcup ⋂\bigcap
    ⊎\uplus ∖\setminus ∅\emptyset ⊏\sqsubset ⊐\sqsupset ⊑\sqsubseteq ⊒\sqsupseteq ⊓\sqcap ⊔\sqcup
    ×\times ÷\div ±\pm ∓\mp −- ∗\ast ·\cdot ⋅\cdot ∘\circ ◦\circ •\bullet ∙\bullet ●\bullet ○\bigcirc ⋆\star
    ★\bigstar ⊕\oplus ⊖\ominus ⊗\otimes ⊙\odot ⊘\oslash ⋈\bowtie ∑\sum ∏\prod √\surd ∞\infty ∂\partial ∇\nabla
    ◂\blacktriangleleft ◀\blacktriangleleft ▸\blacktriangleright ▶\blacktriangleright ◁\triangleleft ▷\triangleright
    ◃\triangleleft ▹\triangleright ⊲\lhd ⊳\rhd △\triangle ▽\triangledown □\square ◻\square ■\blacksquare ∎\blacksquare
    ◇\Diamond ⋄\diamond ◆\blacklozenge ♭\flat ♯\sharp ♮\natural ✓\checkmark ✗\times †\dagger ‡\ddagger
    §\mathsection ¶\mathparagraph £\mathsterling °{}^\circ ′{}^\prime ″{}^{\prime\prime}
    ⟨\langle ⟩\rangle 〈\langle 〉\rangle ‹\langle ›\rangle «\langle\!\langle »\rangle\!\rangle ⟪\langle\!\langle
    ⟫\rangle\!\rangle ⟦[\![ ⟧]\!] ⦃\{\!| ⦄|\!\} ⦇(\!| ⦈|\!) ⌈\lceil ⌉\rceil ⌊\lfloor ⌋\rfloor ⌜\ulcorner ⌝\urcorner
    ∥\| ‖\| ∣\mid ∷:: …\ldots ⋯\cdots ⋮\vdots ∴\therefore";

const LETTERS: &str = r"ß\ss æ\ae Æ\AE œ\oe Œ\OE ø\o Ø\O ł\l Ł\L ı\i –-- —--- ‘` ’' “`` ”'' ¡!` ¿?`";

const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥ";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ";

fn entries(words: &'static str) -> impl Iterator<Item = (char, &'static str)> {
    words.split_whitespace().filter_map(|word| {
        let mut characters = word.chars();
        Some((characters.next()?, characters.as_str()))
    })
}

/// The math-mode command for a character beyond ASCII.
pub(super) fn math_symbol(character: char) -> Option<&'static str> {
    static TABLE: LazyLock<FxHashMap<char, &str>> = LazyLock::new(|| entries(MATH).collect());
    TABLE.get(&character).copied()
}

/// The text-mode command for a letter or a mark of punctuation.
pub(super) fn letter(character: char) -> Option<&'static str> {
    entries(LETTERS).find(|entry| entry.0 == character).map(|entry| entry.1)
}

/// A raised or lowered character, for math mode.
pub(super) fn script(character: char) -> Option<String> {
    let (_, mark) = [(SUBSCRIPTS, '_'), (SUPERSCRIPTS, '^')].into_iter().find(|kind| kind.0.contains(character))?;
    let mut plain = character;
    decompose_compatible(character, |part| plain = if part == '−' { '-' } else { part });
    Some(format!("{{}}{mark}{{{plain}}}"))
}

/// The name of the accent command for a combining mark.
pub(super) fn accent(mark: char) -> Option<char> {
    let marks = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30A}\u{30B}\u{30C}\u{327}";
    marks.chars().zip("`'^~=u.\"rHvc".chars()).find(|pair| pair.0 == mark).map(|pair| pair.1)
}
