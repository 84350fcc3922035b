//! The same case with other numbers, for the trials of a fit.

use fissura_engine::Ordering;

use super::document::Item;
use super::reader::Reader;
use super::slot::Slot;
use super::{Case, build, in_order, keys};
use crate::error::Error;

impl Case {
    /// This case with other numbers, and with no fit or profiles. It has the same mesh, unless one
    /// of the numbers shapes that.
    pub(crate) fn varied(
        &self,
        numbers: &[(&Slot, f64)],
        ordering: Option<Ordering>,
    ) -> Result<Self, Error> {
        let mut root = self.root.clone();
        for (slot, value) in numbers {
            slot.fill(&mut root, *value);
        }
        let keeps_mesh = !numbers.iter().any(|(slot, _)| slot.shapes_mesh);
        if let Item::Table(tables) = &mut root.item {
            tables.retain(|(name, _)| name != "fit");
            for (name, table) in tables {
                if let ("mesh", Item::Table(keys), true) =
                    (name.as_str(), &mut table.item, keeps_mesh)
                {
                    keys.retain(|(key, _)| key == "geometry" || key == "wall_layers");
                }
            }
        }
        let mut reader = Reader::new(&self.file, &root);
        let draft = keys::case().read(&root, &mut reader);
        let Some(mut draft) = draft.filter(|_| reader.diagnostics.is_empty()) else {
            return Err(in_order(reader.diagnostics));
        };
        let mesh = (draft.mesh.mesh.take()).unwrap_or_else(|| self.model.shared_mesh());
        Ok(Self {
            probes: std::mem::take(&mut draft.probes),
            profiles: Vec::new(),
            fit: None,
            model: ordering.into_iter().fold(
                build(mesh, draft, self.units),
                fissura_engine::Model::ordering,
            ),
            ..self.clone()
        })
    }
}
