//! The Chinese, Japanese, Korean and German words of measurement tables, and full-width signs.
//!
//! Readers look for English words only. [`english`] puts a header or a title into those.

use std::borrow::Cow;

/// Each English word, and its spellings in simplified and traditional Chinese, Japanese and Korean.
const EAST_ASIAN: &[(&str, &str)] = &[
    ("time", "时间 時間 时刻 時刻 经过时间 經過時間 経過時間 시간 시각 경과시간"),
    ("datetime", "日期时间 日期時間 日時 일시"),
    ("date", "日期 日付 年月日 날짜 일자"),
    ("duration", "持续时间 持續時間 时长 時長 継続時間 지속시간"),
    ("hours", "小时 小時"),
    ("minutes", "分钟 分鐘"),
    ("temperature", "温度 溫度 온도"),
    (
        "case temperature",
        "壳温 殼溫 壳体温度 外壳温度 外殼溫度 焊点温度 焊點溫度 ケース温度 케이스온도",
    ),
    ("case", "케이스"),
    ("junction temperature", "结温 結溫 接面溫度"),
    ("junction", "ジャンクション 接合部 접합부 접합 정션"),
    ("ambient temperature", "环温 環溫 室温 室溫 气温 氣溫 気温 기온 실온"),
    ("ambient", "环境 環境 周囲 雰囲気 外気 주위 주변"),
    ("cct", "色温 色溫 色温度 相关色温 相關色溫 相関色温度 색온도"),
    ("rise", "温升 溫升 温度上昇 온도상승"),
    ("humidity", "湿度 濕度 溼度 相对湿度 相對濕度 相対湿度 습도 상대습도"),
    ("current", "电流 電流 正向电流 順向電流 順電流 驱动电流 驅動電流 駆動電流 전류"),
    ("voltage", "电压 電壓 電圧 正向电压 順向電壓 順電圧 전압"),
    ("power", "功率 功耗 電力 消費電力 전력 소비전력"),
    ("radiant power", "光功率 辐射功率 輻射功率 辐射通量 放射束 光出力 광출력"),
    ("flux", "光通量 光通 光束 全光束 광속 광량"),
    ("maintenance", "维持率 維持率 유지율"),
    ("decay", "光衰 衰减 衰減"),
    ("efficacy", "光效 発光効率 광효율"),
    ("colour shift", "色漂 色漂移 色偏移 色度漂移 色度変化 色ずれ 색변화"),
    ("chromaticity", "色度 色坐标 色座標 색좌표"),
    ("cri", "显色指数 演色性 연색지수"),
    ("wavelength", "波长 波長 파장"),
    ("no", "编号 編號 序号 序號 番号 번호"),
    ("sample", "样品 樣品 样本 樣本 試料 サンプル 시료 샘플"),
    ("sample size", "样品数 样品数量 樣品數 樣品數量 試料数 サンプル数 시료수"),
    ("quantity", "数量 數量 수량"),
    ("failures", "失效数 失效數 故障数 故障數 고장수"),
    ("condition", "条件 條件 조건"),
    ("initial", "初始 初始值 初期 初期値 초기"),
    ("mean", "平均 平均值 平均値 均值 평균"),
    ("median", "中位数 中位數 中值 中央値 중앙값"),
    ("max", "最大 最大值 最大値 최대"),
    ("min", "最小 最小值 最小値 최소"),
    ("deviation", "标准差 標準差 标准偏差 標準偏差 표준편차"),
    ("dimming", "调光 調光 디밍 조광"),
    ("rth", "热阻 熱阻 熱抵抗 열저항"),
    ("tau", "时间常数 時間常數 時定数 시정수"),
    ("remark", "备注 備註 備考 비고"),
];

/// German words, which count only whole.
const GERMAN: &[(&str, &str)] = &[
    ("time", "zeit uhrzeit messzeit laufzeit zeitstempel"),
    ("date", "datum"),
    ("duration", "dauer"),
    ("hours", "stunden betriebsstunden brenndauer betriebsdauer betriebszeit"),
    ("temperature", "temperatur"),
    ("case temperature", "gehäusetemperatur gehaeusetemperatur lötpunkttemperatur"),
    ("junction temperature", "sperrschichttemperatur"),
    ("ambient temperature", "umgebungstemperatur raumtemperatur lufttemperatur außentemperatur"),
    ("ambient", "umgebung"),
    ("cct", "farbtemperatur"),
    ("humidity", "feuchte feuchtigkeit luftfeuchte luftfeuchtigkeit"),
    ("current", "strom stromstärke durchlassstrom vorwärtsstrom betriebsstrom prüfstrom"),
    ("voltage", "spannung durchlassspannung vorwärtsspannung flussspannung netzspannung"),
    ("power", "leistung heizleistung verlustleistung"),
    ("radiant power", "strahlungsleistung strahlungsfluss"),
    ("flux", "lichtstrom"),
    ("maintenance", "lichtstromerhalt lichtstromerhaltung lichtstromwartung"),
    ("efficacy", "lichtausbeute"),
    ("colour shift", "farbverschiebung farbortverschiebung"),
    ("sample", "prüfling muster"),
    ("quantity", "anzahl stückzahl"),
    ("failures", "ausfälle"),
    ("mean", "mittelwert"),
    ("deviation", "standardabweichung"),
    ("dimming", "dimmung dimmwert"),
    ("tau", "zeitkonstante"),
    ("remark", "bemerkung"),
];

fn spellings(table: &'static [(&str, &str)]) -> impl Iterator<Item = (&'static str, &'static str)> {
    table.iter().flat_map(|&(english, all)| all.split(' ').map(move |word| (word, english)))
}

/// The longest known East Asian word that `text` starts with, and its English.
fn leading_word(text: &str) -> Option<(&'static str, &'static str)> {
    let found = spellings(EAST_ASIAN).filter(|(word, _)| text.starts_with(word));
    found.max_by_key(|(word, _)| word.len())
}

/// How many different East Asian words of measurement `text` has.
pub(crate) fn known_words(text: &str) -> usize {
    spellings(EAST_ASIAN).filter(|(word, _)| text.contains(word)).count()
}

/// Whether a letter belongs to a script that puts no spaces between words.
pub(crate) fn is_east_asian(character: char) -> bool {
    character >= '\u{2e80}' && character.is_alphabetic()
}

/// `text` with each known word in English, and spaces around East Asian words.
pub(crate) fn english(text: &str) -> Cow<'_, str> {
    let is_latin = |c: char| c.is_alphabetic() && !is_east_asian(c);
    let (mut translated, mut copied, mut at) = (String::new(), 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, meaning) = if is_east_asian(first) {
            let own = &rest[..first.len_utf8()];
            let (word, meaning) = leading_word(rest).unwrap_or((own, own));
            (word.len(), Some(format!(" {meaning} ")))
        } else if is_latin(first) {
            let word = &rest[..rest.find(|c| !is_latin(c)).unwrap_or(rest.len())];
            (word.len(), german(word).map(str::to_owned))
        } else {
            (first.len_utf8(), None)
        };
        if let Some(meaning) = meaning {
            translated += &text[copied..at];
            translated += &meaning;
            copied = at + length;
        }
        at += length;
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(translated + &text[copied..]) }
}

fn german(word: &str) -> Option<&'static str> {
    static WORDS: std::sync::LazyLock<std::collections::HashMap<&str, &str>> =
        std::sync::LazyLock::new(|| spellings(GERMAN).collect());
    (word.len() >= 4).then(|| WORDS.get(word.to_lowercase().as_str()).copied()).flatten()
}

/// Full-width letters, digits and signs, and squared units such as `℃` and `㎃`, in their usual
/// form. Marks that could part cells stay, since they are text where the usual ones part them.
pub(crate) fn narrow(text: &str) -> Cow<'_, str> {
    let usual = |character: char| match character {
        '℃' => Some("°C"),
        '℉' => Some("°F"),
        '㎃' => Some("mA"),
        '㎷' => Some("mV"),
        '㎽' => Some("mW"),
        '㎳' => Some("ms"),
        '㎲' => Some("µs"),
        '㏐' => Some("lm"),
        '【' | '〔' => Some("("),
        '】' | '〕' => Some(")"),
        '\u{3000}' => Some(" "),
        _ => None,
    };
    let is_wide = |c: char| ('！'..='～').contains(&c) && !"，；｜＂".contains(c);
    if text.is_ascii() || !text.contains(|c| is_wide(c) || usual(c).is_some()) {
        return Cow::Borrowed(text);
    }
    let mut narrowed = String::with_capacity(text.len());
    for character in text.chars() {
        match usual(character) {
            Some(spelling) => narrowed += spelling,
            None if is_wide(character) => {
                narrowed.push(char::from((u32::from(character) - 0xfee0) as u8));
            }
            None => narrowed.push(character),
        }
    }
    Cow::Owned(narrowed)
}

/// Whether `text` has any of the space-separated `words`, in any case or language.
/// `stem*` matches a start.
pub(crate) fn has_word(text: &str, words: &str) -> bool {
    let text = english(text).to_lowercase();
    text.split(|c: char| !c.is_alphabetic()).any(|found| {
        let matches = |word: &str| match word.strip_suffix('*') {
            Some(stem) => found.starts_with(stem),
            None => found == word,
        };
        words.split(' ').any(matches)
    })
}
