use super::*;
use crate::units::Dimension as D;

static MODEL: Shape = Shape::Table(&[Key::new(
    "links",
    Shape::List(&Shape::Table(&[
        Key::new("between", Shape::Tuple(&[Shape::Text, Shape::Text]), "The two nodes."),
        Key::quantity("resistance", D::THERMAL_RESISTANCE, Range::POSITIVE, "The resistance."),
    ])),
    "Heat paths.",
)]);

const RATE: &[Key] = &[Key::quantity("rate", D::RATE, Range::NON_NEGATIVE, "How fast.")];

const DECAY: Shape = Shape::Variants(&Variants {
    tag: "law",
    default: None,
    common: &[],
    variants: &[
        Variant::new("exponential", "exp(-rate t).", &[Key::group(RATE)]),
        Variant::new("none", "No decay.", &[]),
    ],
});

static BLOCK: Shape = Shape::Either(&[Shape::Text, Shape::List(&BLOCK)]);

static STUDY: Shape = Shape::Table(&[
    Key::new(
        "ambient",
        Shape::Table(&[
            Key::quantity("temperature", D::TEMPERATURE, Range::ANY, "The air.").or("25 degC"),
            Key::quantity("humidity", D::FRACTION, Range::FRACTION, "Relative.").optional(),
        ]),
        "The surroundings.",
    )
    .or("{}"),
    Key::new(
        "leds",
        Shape::List(&Shape::Table(&[
            Key::new("name", Shape::Text, "A name.").optional(),
            Key::new("count", Shape::Integer(1, 100), "How many.").or("1"),
            Key::new("decay", DECAY, "How they fade."),
        ])),
        "The LEDs.",
    ),
    Key::new("model", Shape::File(&MODEL), "The network.").optional(),
    Key::new("values", Shape::Map(&Shape::Deferred), "Netlist values.").or("{}"),
    Key::new("block", Shape::List(&BLOCK), "Nested lists.").optional(),
    Key::new("set", Shape::Settings, "Overrides.").or("{}"),
]);

const LAMP: &str =
    "format = 1\n[[leds]]\nname = 'warm'\ndecay = { law = 'exponential', rate = '3.6 /h' }\n";

fn parse(text: &str, settings: &[&str]) -> Result<Document> {
    let settings: Vec<_> =
        settings.iter().map(|each| Setting::parse("--set", each).unwrap()).collect();
    Document::parse(&text::from_string("lamp.toml", text), &STUDY, &settings)
}

fn faults(result: Result<Document>) -> Vec<String> {
    let faults = result.unwrap_err().into_diagnostics().into_iter();
    faults
        .map(|f| format!("{}: {}; {}", f.line().unwrap(), f.message(), f.remedy().unwrap()))
        .collect()
}

#[test]
fn values_arrive_in_si_with_defaults_filled_in() {
    let document = parse(LAMP, &[]).unwrap();
    let (root, led) = (document.root(), &document.root()["leds"].items()[0]);
    assert_eq!(root["ambient"]["temperature"].number(), 298.15);
    assert!(root["ambient"].get("humidity").is_none() && !root.is_given("ambient"));
    assert_eq!((led["count"].count(), led["decay"]["law"].text()), (1, "exponential"));
    assert!((led["decay"]["rate"].number() - 1e-3).abs() < 1e-18);
    assert_eq!(led["decay"].location().line(), 4);
}

#[test]
fn every_fault_is_reported_at_its_line() {
    let text = "format = 1\n[ambient]\ntemperature = 25\nhumidity = 70\n[[leds]]\ncount = 1.5\n\
                [[leds]]\ndecay = { law = 'exponential', rat = '1 /h' }\n";
    let expected = [
        "3: the temperature 25 has no unit",
        "4: `humidity` must be at least 0 % and at most 100 %, but is 7000 %",
        "6: `count` must be a whole number",
        "5: `decay` is missing",
        "8: unknown key `rat` for law \"exponential\"; did you mean `rate`?",
    ];
    let found = faults(parse(text, &[]));
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}");
    }
    for (text, is_repeat) in [
        ("x = 1\nx = 2", true),
        ("[x]\n[x]", true),
        ("x = { y = 1, 'y' = 2 }", true),
        ("x = duplicate", false),
        ("µ = 1", false),
    ] {
        assert_eq!(faults(parse(text, &[]))[0].contains("each key once"), is_repeat, "{text}");
    }
    assert!(faults(parse("format = 2", &[]))[0].contains("newer"));
    assert!(faults(parse("format = 1\nx = 25 degC", &[]))[0].starts_with("2: not valid TOML"));
}

#[test]
fn a_setting_reaches_any_value_by_any_spelling() {
    for key in ["leds.1.count", "leds[1].count", "leds.WARM.count", "leds.count"] {
        let document = parse(LAMP, &[&format!("{key}=6")]).unwrap();
        let input = document.input(key).unwrap();
        assert_eq!((input.key.as_str(), input.value), ("leds.warm.count", 6.0));
    }
    let settings = ["ambient.humidity=50 %", "values.xu1.r1=2 kohm", "leds.decay={law='none'}"];
    let document = parse(LAMP, &settings).unwrap();
    assert_eq!(document.root()["ambient"]["humidity"].number(), 0.5);
    assert_eq!(document.root()["values"]["xu1.r1"].quantity_as(D::RESISTANCE).unwrap(), 2e3);
    assert!(faults(parse(LAMP, &["leds.0.count=2"]))[0].contains("from 1 to 1"));
    assert!(faults(parse(LAMP, &["ambient.temprature=1 K"]))[0].contains("`temperature`?"));
}

#[test]
fn a_changed_number_leaves_the_original_alone_and_survives_later_settings() {
    let nominal = parse(&format!("{LAMP}[set]\nleds.count = 3"), &[]).unwrap();
    let input = nominal.input("ambient.temperature").unwrap();
    let mut sample = nominal.clone();
    sample.set(&input, 310.0).unwrap();
    assert!(sample.set(&input, -1.0).is_err());
    let sample = sample.with(&sample.root()["set"].settings()).unwrap();
    assert_eq!(sample.root()["ambient"]["temperature"].number(), 310.0);
    assert_eq!(sample.input("leds.count").unwrap().value, 3.0);
    assert_eq!(nominal.root()["ambient"]["temperature"].number(), 298.15);
}

#[test]
fn a_stated_key_is_unread_until_it_is_looked_up() {
    let document = parse(LAMP, &["ambient.humidity=50 %", "values.r1=2"]).unwrap();
    let unread = |document: &Document| -> Vec<String> {
        document.stated().into_iter().filter(|it| it.is_unread).map(|it| it.key).collect()
    };
    let all = unread(&document);
    assert!(all.contains(&"ambient".into()) && all.contains(&"leds.warm.decay.rate".into()));
    // Neither listing the values nor changing one reads them.
    let mut clone = document.clone();
    clone.set(&document.input("leds.count").unwrap(), 2.0).unwrap();
    assert_eq!(unread(&document), all);

    let (root, led) = (document.root(), &document.root()["leds"].items()[0]);
    let _ = [&root["ambient"]["temperature"], &root["values"], &led["name"], &led["decay"]["rate"]];
    assert_eq!(unread(&document), ["ambient.humidity"]);
}

#[test]
fn files_are_found_beside_the_file_that_names_them() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, format!("format = 1\n{text}")).unwrap();
        path
    };
    write("parts/net.toml", "links = [{ between = ['sink', 'air'], resistance = '9 K/W' }]");
    write("parts/fit.toml", "count = 2\n[decay]\nlaw = 'none'");
    write("parts/base.toml", "model = 'net.toml'\n[[leds]]\ninclude = 'fit.toml'\ncount = 4");
    let path = write("lamp.toml", "include = 'parts/base.toml'");
    let setting = Setting::parse("--set", "model.links.sink-air.resistance=5 K/W").unwrap();
    let document =
        Document::read(&path, &STUDY, &[setting], &crate::error::Files::default()).unwrap();
    assert_eq!(document.input("model.links.1.resistance").unwrap().value, 5.0);
    assert_eq!(document.input("leds.count").unwrap().value, 4.0);

    let circle = write("circle.toml", "include = 'circle.toml'");
    assert!(
        faults(Document::read(&circle, &STUDY, &[], &crate::error::Files::default()))[0]
            .contains("includes itself")
    );
}

#[test]
fn the_json_schema_documents_keys_and_ends_on_recursion() {
    let schema = json_schema("study", &STUDY);
    let temperature = &schema["properties"]["ambient"]["properties"]["temperature"];
    assert_eq!(temperature["description"], "The air. Default: 25 degC.");
    assert_eq!(schema["anyOf"][0]["required"], serde_json::json!(["leds"]));
}
