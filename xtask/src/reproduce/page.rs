//! The one page that tells the whole study.

use bermudan_report::escape;

use super::claims::{Claim, VERDICT_RULE};
use super::findings::{Exhibit, Findings, Floor};
use super::study::Study;

const OPENING: &str = include_str!("opening.html");

pub(super) fn render(
    study: &Study,
    sections: &[(String, Findings)],
    claims: &[Claim],
    floors: &[Floor],
) -> String {
    let link = |(name, findings): &(String, Findings)| {
        format!("<li><a href=\"#{name}\">{}</a></li>", escape(findings.title))
    };
    let quick = if study.quick {
        " <strong>This is a quick run, whose verdicts may differ from a full run's.</strong>"
    } else {
        ""
    };
    [
        OPENING.to_owned(),
        format!(
            "<p>Each experiment is repeated with {} seeds. Tables and verdicts use the median over \
             them. Figures of values and profiles show the first seed.{quick}</p>\n",
            study.seeds.len()
        ),
        format!("<ol>{}</ol>\n", sections.iter().map(link).collect::<String>()),
        format!("<h2>The paper's claims</h2>\n<p>{VERDICT_RULE} {}</p>\n", data_link("claims")),
        format!("<div class=\"claims\">{}</div>\n", Claim::table(claims).to_html()),
        sections.iter().map(|(name, findings)| section(name, findings)).collect(),
        format!(
            "<h2>Accuracy of this project's methods</h2>\n<p>The command fails if one of these \
             errors passes its limit. Each is the worst case of its experiment. {}</p>\n",
            data_link("accuracy")
        ),
        Floor::table(floors).to_html(),
        "</main>\n</body>\n</html>\n".to_owned(),
    ]
    .concat()
}

fn section(name: &str, findings: &Findings) -> String {
    let figure = |Exhibit { name, svg, .. }: &Exhibit| {
        let links = format!("<a href=\"{name}.svg\">{name}.svg</a> {}", data_link(name));
        format!("<figure>{svg}<figcaption>{links}</figcaption></figure>\n")
    };
    format!(
        "<h2 id=\"{name}\">{}</h2>\n<p>{}</p>\n<p>{} {}</p>\n{}{}",
        escape(findings.title),
        escape(findings.introduction),
        escape(findings.summary_caption),
        data_link(&format!("{name}-summary")),
        findings.summary.to_html(),
        findings.exhibits.iter().map(figure).collect::<String>(),
    )
}

fn data_link(name: &str) -> String {
    format!("<a href=\"{name}.csv\">{name}.csv</a>")
}
