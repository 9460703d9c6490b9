//! Text that is not Unicode does not say which code page it is in: the only file that knows `chardetng`.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252, WINDOWS_1257};

/// These have the same bytes in the Western, the Central European and the Turkish code page.
const SHARED_LETTERS: &str = "áâäçéëíîóôöúüß";
const NO_BREAK_SPACE: char = '\u{a0}';

/// The likeliest code page. A few words are too little to be sure of it.
pub(super) fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether `text`, which was decoded as Windows-1252, reads as a Western European language.
pub(super) fn looks_western(text: &str) -> bool {
    let letters: Vec<char> = format!(" {text} ").chars().collect();
    if !letters.windows(3).all(|near| is_plausible(near[0], near[1], near[2])) {
        return false;
    }
    // A Japanese character can start with the byte of an opening quote.
    let count = |signs: &[char]| text.matches(signs).count();
    if count(&['“', '”', '„']) % 2 == 1 || count(&['‘']) > count(&['’']) {
        return false;
    }
    let is_doubtful = |letter: char| is_accented(letter) && !SHARED_LETTERS.contains(lower(letter));
    let likeliest = guess(&WINDOWS_1252.encode(text).0);
    // These are also the long vowels of Latvian, which no rule of spelling tells apart.
    let may_be_baltic = text.chars().filter(|&letter| is_accented(letter)).all(|letter| "âçî".contains(lower(letter)));
    likeliest == WINDOWS_1252 || !(text.contains(is_doubtful) || may_be_baltic && likeliest == WINDOWS_1257)
}

fn is_accented(letter: char) -> bool {
    !letter.is_ascii() && letter.is_alphabetic() && !"µºª".contains(letter)
}

fn is_letter(sign: char) -> bool {
    sign.is_ascii_alphabetic() || is_accented(sign)
}

fn lower(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

/// Whether Western spelling allows `sign` between its neighbours. The detector needs more text than a title has.
fn is_plausible(before: char, sign: char, after: char) -> bool {
    if sign.is_ascii() {
        return true;
    }
    if !is_accented(sign) {
        return is_plausible_symbol(before, sign, after);
    }
    let is_vowel = |neighbour: char| "aeiouyáéíóú".contains(lower(neighbour));
    let is_apart = |neighbour: char| neighbour.is_ascii() || neighbour == NO_BREAK_SPACE;
    // In Cyrillic, Greek and East Asian text, whole words lie outside ASCII.
    if !before.is_ascii_alphabetic() && !after.is_ascii_alphabetic() {
        return "àèé".contains(lower(sign)) && is_apart(before) && is_apart(after);
    }
    if sign.is_uppercase() && before.is_lowercase() {
        return false;
    }
    // The same bytes are Central European, Turkish or Baltic letters, which stand elsewhere in a word.
    match lower(sign) {
        'ã' => matches!(lower(after), 'o' | 'e'),
        'õ' => lower(after) == 'e',
        'ë' => is_vowel(before),
        'ñ' => is_vowel(before) && is_vowel(after),
        'è' => !is_vowel(after) && !"aeo".contains(lower(before)) && is_letter(before),
        'ê' => is_letter(after) && !is_vowel(after),
        'ø' => !"aeáéí".contains(lower(after)) && !is_vowel(before),
        'æ' => is_letter(after) && !is_vowel(before) && !is_vowel(after),
        'ù' => matches!(lower(before), 'o' | 'i') && !is_letter(after),
        'û' => is_letter(after),
        'œ' => matches!(lower(after), 'u' | 'i'),
        'ì' | 'ò' | 'ð' | 'ý' | 'þ' | 'ÿ' | 'ž' | 'š' => false,
        _ => true,
    }
}

/// An East Asian character comes out as two symbols, or a symbol and a letter; a Polish letter as a symbol in a word.
fn is_plausible_symbol(before: char, sign: char, after: char) -> bool {
    let is_symbol = |neighbour: char| !neighbour.is_ascii() && !is_accented(neighbour) && neighbour != NO_BREAK_SPACE;
    let starts_word = is_letter(after) || ('@'..='~').contains(&after) && after != ']';
    match sign {
        NO_BREAK_SPACE => true,
        _ if sign.is_control() || is_symbol(after) && !"”’»".contains(after) => false,
        '’' | '´' | '·' | '–' | '—' | '×' => !starts_word || before.is_alphanumeric(),
        '“' | '‘' | '„' | '«' | '¿' | '¡' | 'µ' if starts_word => !is_letter(before),
        '°' | 'º' if starts_word => matches!(after, 'C' | 'F' | 'N' | 'S' | 'E' | 'W') && !is_letter(before),
        '³' if is_letter(before) => before == 'm' && !starts_word,
        '£' | '¥' | '¹' | '¿' | '¾' | '¼' if is_letter(before) => false,
        _ => !starts_word,
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::*;

    use super::*;

    fn passes(text: &str, page: &'static Encoding) -> bool {
        let line = format!("title = \"{text}\"\n");
        let (bytes, _, lost) = page.encode(&line);
        assert!(!lost, "{text}");
        looks_western(&WINDOWS_1252.decode(&bytes).0)
    }

    #[test]
    fn western_titles_pass() {
        let titles = "Coût à Besançon|Größe der Stichprobe|Année 2022 – très tôt|Señal del año|Previsão eólica|\
                      Sør-Norge|Jylland og Sjælland|Västerås|Probabilità di violazione|Cost in €/MWh at 20 °C ± 5|\
                      R² of “wind”|Île-de-France|Nœud côtier|¿Qué región?|Fenêtre d’été|Cost (£/MWh)|Östra|\
                      Modèle|Restrições|Päivä|10 µs × 3|« Réseau »|Skåne|Østjylland";
        let refused: Vec<&str> = titles.split('|').filter(|title| !passes(title, WINDOWS_1252)).collect();
        assert_eq!(refused, [""; 0]);
    }

    #[test]
    fn titles_in_other_code_pages_do_not() {
        let titles = [
            (
                WINDOWS_1250,
                "Łódź|Plzeň|Počet scénářů|Střední Čechy|Győr|Gdańsk|Wrocław|Śląsk|Błąd prognozy|Kraków południe",
            ),
            (
                WINDOWS_1250,
                "Putere eoliană|Iaşi|Větrné elektrárny|Szélerőmű|Točka|Częstochowa|Moc wiatrową|Přerov|Poznań",
            ),
            (WINDOWS_1251, "Юг|Север|Стоимость и риск|Ветер, MW|Зона A|Київ"),
            (KOI8_R, "Юг|Север"),
            (IBM866, "Юг|Север"),
            (WINDOWS_1253, "Κόστος|Risk ε|Risk at β = 0.01|Κρήτη"),
            (WINDOWS_1254, "Balıkesir|Eskişehir|İzmir|Tekirdağ|Rüzgâr hatası"),
            (WINDOWS_1255, "צפון"),
            (WINDOWS_1256, "الشمال"),
            (WINDOWS_1257, "Rīga|Klaipėda|Vēja kļūda|Šiauliai"),
            (WINDOWS_874, "ภาคเหนือ"),
            (GBK, "风电|成本与风险|A区|北"),
            (BIG5, "風電|成本|A區|北"),
            (SHIFT_JIS, "風力|コスト表|北|ｺｽﾄ"),
            (EUC_KR, "풍력|비용|북"),
            (MACINTOSH, "Besançon|Größe|Année"),
        ];
        let all = titles.iter().flat_map(|(page, titles)| titles.split('|').map(move |title| (title, *page)));
        let garbled: Vec<&str> = all.filter(|(title, page)| passes(title, page)).map(|(title, _)| title).collect();
        assert_eq!(garbled, [""; 0]);
    }
}
