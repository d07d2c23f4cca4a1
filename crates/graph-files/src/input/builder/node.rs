use phonetree_graph::Vertex;

use super::Builder;

/// The attributes that serve as a label, best first.
const LABEL_KEYS: [&str; 4] = ["label", "name", "nodelabel", "text"];

/// The attributes of a node that formats spell in many ways.
#[derive(Default)]
pub(in crate::input) struct NodeAttributes {
    /// With the place of its key in `LABEL_KEYS`.
    label: Option<(usize, String)>,
    plane: [Option<f64>; 2],
    /// Longitude and latitude.
    globe: [Option<f64>; 2],
}

impl NodeAttributes {
    pub(in crate::input) fn set(&mut self, key: &str, value: &str) {
        // No key below is longer, and lowering a huge one for every node would be slow.
        if key.len() > "longitude".len() {
            return;
        }
        let number = || value.trim().parse().ok();
        match &*key.to_ascii_lowercase() {
            "x" => self.plane[0] = number(),
            "y" => self.plane[1] = number(),
            "longitude" | "lon" | "lng" => self.globe[0] = number(),
            "latitude" | "lat" => self.globe[1] = number(),
            key => {
                if let Some(rank) = LABEL_KEYS.iter().position(|&known| known == key)
                    && !value.trim().is_empty()
                    && self.label.as_ref().is_none_or(|&(best, _)| rank < best)
                {
                    self.label = Some((rank, value.to_owned()));
                }
            }
        }
    }

    pub(in crate::input) fn apply(self, builder: &mut Builder, vertex: Vertex) {
        if let Some((_, label)) = &self.label {
            builder.label(vertex, label);
        }
        let position = match (self.plane, self.globe) {
            ([Some(x), Some(y)], _) => Some([x, y]),
            (_, [Some(east), Some(north)]) => Some([east, -north]),
            _ => None,
        };
        builder.place(vertex, position);
        builder.locate(vertex, self.globe[0].zip(self.globe[1]).map(Into::into));
    }
}
