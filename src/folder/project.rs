//! Tells a project's root from the site that it generates.
//!
//! A build in a project would rewrite its templates and put the shared file outside the site. One
//! stray file proves nothing, since generators copy such files into their output. So a project is
//! known by its settings together with its sources.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::host::settings::published_folder;

struct Generator {
    name: &'static str,
    /// A project's settings file has one of these names. A name that ends in a dot takes any of the
    /// [`EXTENSIONS`].
    settings: &'static [&'static str],
    /// A project also has at least one of these files or folders.
    sources: &'static [&'static str],
    /// Where the generator writes the site unless told otherwise.
    output: &'static str,
}

const EXTENSIONS: [&str; 10] =
    ["js", "mjs", "cjs", "ts", "mts", "json", "toml", "yaml", "yml", "cts"];
const NODE: &[&str] = &["package.json", "node_modules"];
const HUGO: &[&str] = &["layouts", "archetypes", "content", "themes"];

const fn generator(
    name: &'static str,
    settings: &'static [&'static str],
    sources: &'static [&'static str],
    output: &'static str,
) -> Generator {
    Generator { name, settings, sources, output }
}

/// The first match wins. So if one generator's projects may also have the files of another
/// generator, the first of the two is listed earlier.
const GENERATORS: &[Generator] = &[
    generator("Zola", &["config.toml", "zola.toml"], &["templates"], "public"),
    generator("Hugo", &["hugo.", "config.toml", "config/_default"], HUGO, "public"),
    generator(
        "Hugo",
        &["config."],
        &["archetypes", "layouts/_default", "content/_index.md", ".hugo_build.lock"],
        "public",
    ),
    generator("Hexo", &["_config.yml"], &["scaffolds", "source/_posts"], "public"),
    generator("Jupyter Book", &["_config.yml"], &["_toc.yml"], "_build/html"),
    generator(
        "Jekyll",
        &["_config."],
        &["_layouts", "_includes", "_posts", "_site", "Gemfile", "index.md", "index.markdown"],
        "_site",
    ),
    generator("MkDocs", &["mkdocs."], &["docs", "overrides", "site"], "site"),
    generator("Zensical", &["zensical.toml"], &["docs", "site"], "site"),
    generator("Sphinx", &["conf.py"], &["index.rst", "index.md", "contents.rst"], "_build/html"),
    generator("Sphinx", &["source/conf.py"], &["Makefile", "make.bat", "build"], "build/html"),
    generator("mdBook", &["book.toml"], &["src/SUMMARY.md", "SUMMARY.md"], "book"),
    generator("Pelican", &["pelicanconf.py"], &["content"], "output"),
    generator("Quarto", &["_quarto."], &["index.qmd", "_site"], "_site"),
    generator("DocFX", &["docfx.json"], &["toc.yml", "index.md", "_site"], "_site"),
    generator("Middleman", &["config.rb"], &["source"], "build"),
    generator("Antora", &["antora-playbook."], &["package.json", "build", ".git"], "build/site"),
    generator(
        "Eleventy",
        &[".eleventy.", "eleventy.config."],
        &["package.json", "_includes", "_site"],
        "_site",
    ),
    generator("Eleventy", &["_includes"], &["_site", "_data"], "_site"),
    generator("Jekyll", &["_layouts"], &["_includes", "_posts", "_site", "index.md"], "_site"),
    generator("Astro", &["astro.config."], NODE, "dist"),
    generator("Docusaurus", &["docusaurus.config."], NODE, "build"),
    generator("Gatsby", &["gatsby-config."], NODE, "public"),
    generator("Next.js", &["next.config."], NODE, "out"),
    generator("Nuxt", &["nuxt.config."], NODE, ".output/public"),
    generator("SvelteKit", &["svelte.config."], &["src/routes"], "build"),
    generator("VitePress", &[".vitepress/config."], &["index.md"], ".vitepress/dist"),
    generator("VitePress", &["docs/.vitepress/config."], NODE, "docs/.vitepress/dist"),
    generator("VuePress", &["docs/.vuepress/config."], NODE, "docs/.vuepress/dist"),
    generator("Angular", &["angular.json"], NODE, "dist"),
    generator("Vite", &["vite.config."], NODE, "dist"),
];

/// The files of these tools lie beside hand-written sites too, so they count only in a folder
/// without a home page.
const WITHOUT_HOME_PAGE: &[Generator] = &[
    generator("Hugo", &["config.yaml", "config.yml"], HUGO, "public"),
    generator("Doxygen", &["Doxyfile"], &["html", "src", "include"], "html"),
    generator("Cargo", &["Cargo.toml"], &["src", "target"], "target/doc"),
    generator("Node.js", &["package.json"], &["dist/index.html"], "dist"),
    generator("Node.js", &["package.json"], &["build/index.html"], "build"),
    generator("Node.js", &["package.json"], &["_site/index.html"], "_site"),
    generator("Node.js", &["package.json"], &["out/index.html"], "out"),
    generator("Node.js", &["package.json"], &["public/index.html"], "public"),
];

/// Where a repository of code keeps the project of its site.
const PROJECT_FOLDERS: [&str; 5] = ["docs", "doc", "site", "website", "www"];

/// Refuses a `site` that is a project's root, and names the folder that was probably meant.
pub(crate) fn check_is_site(site: &Path) -> Result<()> {
    let generator = generator_of(site);
    if generator.is_some() && is_output(site) {
        return Ok(());
    }
    let (project, output) = match (generator, published_folder(site)) {
        (Some((folder, generator)), published) => {
            let output = published.unwrap_or_else(|| Path::new(folder).join(generator.output));
            (format!("a project ({})", generator.name), output)
        }
        (None, Some(published)) if site.join(&published).is_dir() && !has_home_page(site) => {
            ("a project".to_owned(), published)
        }
        (None, _) => return Ok(()),
    };
    let output: PathBuf = site.join(output).components().collect();
    let cause = format!(
        "this is the root of {project}, not its built site; run sxhc on the output folder, \
         probably {}, or give --allow project-root",
        output.display()
    );
    Err(Error::refused(site, cause))
}

/// The generator, and the folder inside `root` that holds its project.
fn generator_of(root: &Path) -> Option<(&'static str, &'static Generator)> {
    let find = |name: &'static str, generators: &'static [Generator]| {
        let folder = root.join(name);
        let found = generators.iter().find(|generator| {
            generator.settings.iter().any(|name| has(&folder, name))
                && generator.sources.iter().any(|name| has(&folder, name))
        });
        Some((name, found?))
    };
    let own = find("", GENERATORS);
    if own.is_some() || has_home_page(root) {
        return own;
    }
    let inner = PROJECT_FOLDERS.into_iter().find_map(|name| find(name, GENERATORS));
    inner.or_else(|| find("", WITHOUT_HOME_PAGE))
}

/// Whether a project in a folder above writes its site to `folder`. Such a folder may look like a
/// project itself, because Jekyll, for example, copies other tools' settings into its output.
fn is_output(folder: &Path) -> bool {
    let Ok(folder) = folder.canonicalize() else { return false };
    folder.ancestors().skip(1).take(3).any(|project| {
        generator_of(project).is_some_and(|(name, it)| project.join(name).join(it.output) == folder)
    })
}

fn has_home_page(folder: &Path) -> bool {
    has(folder, "index.html") || has(folder, "index.htm")
}

fn has(folder: &Path, name: &str) -> bool {
    if name.ends_with('.') {
        return EXTENSIONS.iter().any(|ending| folder.join(format!("{name}{ending}")).is_file());
    }
    folder.join(name).exists()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The message for the folder `site` of a project with these empty `files`.
    fn refusal(files: &str, site: &str) -> Option<String> {
        let project = tempfile::tempdir().unwrap();
        for file in files.split(' ') {
            let (name, text) = file.split_once(':').unwrap_or((file, ""));
            let path = project.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let error = check_is_site(&project.path().join(site)).err()?;
        Some(error.to_string().replace('\\', "/"))
    }

    #[test]
    fn a_project_is_refused_and_its_output_is_named() {
        for (files, output) in [
            ("hugo.toml layouts/index.html", "/public,"),
            ("config.yaml archetypes/default.md", "/public,"),
            ("_config.yml _layouts/default.html index.html", "/_site,"),
            ("config.yml content/a.md themes/a/layouts/index.html", "/public,"),
            ("README.md docs/_config.yml docs/_layouts/default.html", "/docs/_site,"),
            ("Cargo.toml src/lib.rs docs/conf.py docs/index.rst", "/docs/_build/html,"),
            ("_site/index.html _includes/a.html index.html", "/_site,"),
            ("mkdocs.yml docs/index.md", "/site,"),
            ("conf.py index.rst", "/_build/html,"),
            ("book.toml src/SUMMARY.md", "/book,"),
            ("vite.config.ts astro.config.mjs package.json", "/dist,"),
            ("package.json build/index.html", "/build,"),
            ("netlify.toml:build.publish='www' www/index.html", "/www,"),
            ("hugo.toml content/a.md vercel.json:{\"outputDirectory\":\"www\"}", "/www,"),
        ] {
            assert!(refusal(files, "").unwrap().contains(output), "{files}");
        }
    }

    #[test]
    fn outputs_and_handwritten_sites_are_not() {
        for files in [
            "index.html package.json node_modules/a/index.html .git/HEAD dist/index.html",
            "index.html _config.yml .nojekyll _static/a.css",
            "index.html config.json content/a.html themes/dark.css",
            "index.html Cargo.toml src/lib.rs",
            "index.html netlify.toml:build.publish='.'",
            "a.html package.json",
            "en/index.html config.js themes/dark.css",
            "index.html _includes/menu.html package.json",
        ] {
            assert_eq!(refusal(files, ""), None, "{files}");
        }
        assert_eq!(refusal("_config.yml _site/vite.config.js _site/package.json", "_site"), None);
    }
}
