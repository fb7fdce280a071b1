//! The `<Report>` of a location-info document (TS 24.379 annex F.3).

use std::sync::{Arc, LazyLock, OnceLock};

use crate::BodyError;
use crate::xml::Element;

const NAMESPACE: &str = "urn:3gpp:ns:mcpttLocationInfo:1.0";
const MAX_COORDINATE: u32 = (1 << 24) - 1;
const SIGN: u32 = 1 << 23;
const HALF_RANGE: f64 = SIGN as f64;

/// A location report, held in the schema's strict form. Whatever a peer sent that the schema
/// has no place for, a value out of range included, moves into the nearest `<anyExt>`: an alert
/// is not refused for its location, and nothing that might help to find its sender is lost.
#[derive(Debug, Clone)]
pub struct Location {
    report: Arc<Element>,
    /// Clones share it, so an alert's location is written once for all who get it.
    document: Arc<OnceLock<String>>,
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        self.report == other.report
    }
}

impl Eq for Location {}

/// A child that the schema lists: its name, whether it repeats, and how it is made strict.
type Slot = (&'static str, bool, fn(&Element) -> Option<Element>);

const REPORT: [Slot; 2] = [
    ("TriggerId", true, |trigger| Some(Element::new("TriggerId").with_text(&trigger.text))),
    ("CurrentLocation", false, |current| Some(arranged(current, &CURRENT_LOCATION))),
];

const CURRENT_LOCATION: [Slot; 5] = [
    ("CurrentServingEcgi", false, cell),
    ("NeighbouringEcgi", true, cell),
    ("MbmsSaId", false, |area| wrapped(area, "SaId", |text| text.parse::<u16>().is_ok())),
    ("MbsfnArea", false, |area| wrapped(area, "MbsfnAreaId", |text| text.parse::<u8>().is_ok())),
    ("CurrentCoordinate", false, |point| {
        let point = arranged(point, &[("longitude", false, angle), ("latitude", false, angle)]);
        (point.child("longitude").is_some() && point.child("latitude").is_some()).then_some(point)
    }),
];

fn cell(element: &Element) -> Option<Element> {
    wrapped(element, "Ecgi", |text| {
        let digit =
            |(at, byte): (usize, u8)| byte >= b'0' && byte <= if at < 6 { b'9' } else { b'1' };
        text.len() == 34 && text.bytes().enumerate().all(digit)
    })
}

fn angle(element: &Element) -> Option<Element> {
    wrapped(element, "threebytes", |text| text.parse::<u32>().is_ok_and(|n| n <= MAX_COORDINATE))
}

/// A value that may have come with or without its wrapper.
fn wrapped(element: &Element, wrapper: &str, is_valid: fn(&str) -> bool) -> Option<Element> {
    let source = element.child(wrapper).unwrap_or(element);
    let mut value = Element::new(wrapper).with_text(&source.text);
    // The schema gives an area the type of a trigger, which cannot do without this attribute.
    if matches!(wrapper, "SaId" | "MbsfnAreaId") {
        value =
            value.with_attribute("TriggerId", source.attribute("TriggerId").unwrap_or_default());
    }
    let strict = Element::new(&element.name).with_attribute("type", "Normal");
    is_valid(&source.text).then(|| strict.with_children([value]))
}

/// `source` with its children in schema order.
fn arranged(source: &Element, slots: &[Slot]) -> Element {
    let mut placed: Vec<(usize, Element)> = Vec::new();
    let mut rest = Element::new("anyExt");
    for child in &source.children {
        let slot = slots.iter().position(|slot| child.is(slot.0));
        let free = slot.filter(|&at| slots[at].1 || placed.iter().all(|other| other.0 != at));
        match free.and_then(|at| Some((at, slots[at].2(child)?))) {
            Some(strict) => placed.push(strict),
            None if child.is("anyExt") => rest.children.extend(child.children.iter().cloned()),
            None => rest.children.push(child.clone()),
        }
    }
    placed.sort_by_key(|(at, _)| *at);
    Element::new(&source.name)
        .with_children(placed.into_iter().map(|(_, child)| child))
        .with_children(Some(rest).filter(|rest| !rest.children.is_empty()))
}

impl Location {
    /// An emergency report that names no place.
    pub fn unknown() -> Self {
        static UNKNOWN: LazyLock<Location> = LazyLock::new(|| {
            Location::from_report(&Element::new("Report").with_attribute("ReportType", "Emergency"))
        });
        UNKNOWN.clone()
    }

    /// A report of one point, in degrees of WGS 84. `None` if that is no point on Earth.
    pub fn at(latitude: f64, longitude: f64, emergency: bool) -> Option<Self> {
        if !(latitude.abs() <= 90.0 && longitude.abs() <= 180.0) {
            return None;
        }
        // TS 23.032 6.1: latitude is a sign and a magnitude, longitude is two's complement.
        let north = ((latitude.abs() / 90.0 * HALF_RANGE) as u32).min(SIGN - 1);
        let east = (longitude / 180.0 * HALF_RANGE).floor() as i32 as u32 & MAX_COORDINATE;
        let angles =
            [("longitude", east), ("latitude", north | if latitude < 0.0 { SIGN } else { 0 })];
        let angles = angles.map(|(name, value)| Element::new(name).with_text(&value.to_string()));
        let current = Element::new("CurrentLocation")
            .with_children([Element::new("CurrentCoordinate").with_children(angles)]);
        let kind = if emergency { "Emergency" } else { "NonEmergency" };
        Some(Self::from_report(
            &Element::new("Report").with_attribute("ReportType", kind).with_children([current]),
        ))
    }

    /// Whether it came as a `<Configuration>` or a `<Request>`, and so reports nothing.
    pub fn is_order(&self) -> bool {
        let extension = self.report.child("anyExt");
        extension.is_some_and(|ext| ext.child("Configuration").or(ext.child("Request")).is_some())
    }

    /// The same place, reported for an emergency.
    pub fn for_emergency(&self) -> Self {
        let report = Element::new("Report").with_attribute("ReportType", "Emergency");
        Self::from_report(&report.with_children(self.report.children.iter().cloned()))
    }

    /// Latitude and longitude in degrees.
    pub fn degrees(&self) -> Option<(f64, f64)> {
        let (east, north) = self.coordinate()?;
        let latitude = f64::from(north & (SIGN - 1)) * 90.0 / HALF_RANGE;
        let longitude = f64::from((east << 8) as i32 >> 8) * 180.0 / HALF_RANGE;
        Some((if north & SIGN == 0 { latitude } else { -latitude }, longitude))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let mut root = Element::parse(bytes, "location-info")?;
        // With no report, the root's content becomes the extension of an empty one.
        root.name = "Report".into();
        Ok(Self::from_report(root.child("Report").unwrap_or(&root)))
    }

    fn from_report(source: &Element) -> Self {
        let mut source = source.clone();
        if source.child("CurrentLocation").is_none() {
            source.children.push(Element::new("CurrentLocation"));
        }
        let mut report = arranged(&source, &REPORT);
        if let Some(id) = source.attribute("ReportID") {
            report = report.with_attribute("ReportID", id);
        }
        let kind = source.attribute("ReportType").unwrap_or_default();
        let kind =
            if kind.eq_ignore_ascii_case("Emergency") { "Emergency" } else { "NonEmergency" };
        Self { report: report.with_attribute("ReportType", kind).into(), document: Arc::default() }
    }

    /// Longitude and latitude, each in the three-byte coding of TS 23.032.
    pub fn coordinate(&self) -> Option<(u32, u32)> {
        let point = self.report.child("CurrentLocation")?.child("CurrentCoordinate")?;
        let angle = |name| point.child(name)?.child("threebytes")?.text.parse().ok();
        angle("longitude").zip(angle("latitude"))
    }

    pub fn write(&self) -> String {
        let root = || Element::new("location-info").with_children([Element::clone(&self.report)]);
        self.document.get_or_init(|| root().to_document(NAMESPACE)).clone()
    }
}
