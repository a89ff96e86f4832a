//! After `pack -r --update`: the `.bpk` files in the output folder that belong to no input. They are only
//! counted, since `unpack -r` would bring them back.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use bitpack_cli::input::Input;
use bitpack_cli::unpacking::packed::Packed;
use bitpack_cli::unpacking::restore::{Restorer, Wish};

use crate::files::names::{self, Claim, claim};
use crate::files::outputs::Outputs;
use crate::files::spelling::PathMap;
use crate::files::walk::{self, Item};
use crate::terminal::args::Pack;
use crate::terminal::console::{Console, Message};
use crate::terminal::escape::shown;
use crate::terminal::text::count;

pub fn report(console: &mut Console, args: &Pack, outputs: &Outputs) {
    let Some(folder) = outputs.places.folder.filter(|folder| folder.is_dir()) else { return };
    let output = |item: &Item, keep_name: bool| outputs.places.path(item, names::stream(keep_name));
    let mut owned = PathMap::default();
    outputs.owners().for_each(|item| owned.insert(output(item, args.keep_name), ()));

    let mut orphans = BTreeSet::new();
    for Item { path, error, special, .. } in walk::walk(folder, false) {
        let is_owned = match error {
            Some(error) => Err(error),
            None if special.is_some() || claim(&path) != Some(Claim::Stream) => continue,
            None => owned.has(&path).map_err(|error| error.to_string()),
        };
        match is_owned {
            Ok(true) => {}
            Ok(false) => _ = orphans.insert(path),
            Err(error) => {
                console.warn(&format!("cannot tell whether {} has an input: {error}", shown(&path)))
            }
        }
    }
    console.orphans = orphans.len() as u64;
    for path in orphans.iter().filter(|_| args.files.inputs.verbose) {
        console.take(Message::Stderr(format!("bitpack: {}: it has no input\n", shown(path))));
    }

    let pair = |item: &Item| {
        let twin = orphans.get(&output(item, !args.keep_name))?;
        let name = unpacked_name(twin).ok()?;
        let is_same = name.file_name() == item.path.file_name();
        Some((output(item, args.keep_name), twin)).filter(|(own, _)| is_same && own.exists())
    };
    let pairs = Vec::from_iter(outputs.owners().filter_map(pair));
    if let Some((own, twin)) = pairs.first() {
        console.warn(&format!(
            "{} holds {} twice, such as in {} and {}, because --keep-name was {}; pack afresh into an \
             empty folder",
            shown(folder),
            count(pairs.len() as u64, "file"),
            shown(own),
            shown(twin),
            if args.keep_name { "added since an earlier run" } else { "given to an earlier run, but not to this one" }
        ));
    }
}

fn unpacked_name(stream: &Path) -> Result<PathBuf> {
    let packed = Packed::open(Input::open(stream)?)?;
    // It opens its output as soon as it knows what was packed, and that is far enough.
    let mut restorer =
        Restorer::<Vec<u8>>::new(packed.header(), Wish::default(), &|_, _| bail!("it is known"));
    packed.read_intact(|content| restorer.add(&content)).ok();
    Ok(names::unpacked(stream, restorer.original()))
}
