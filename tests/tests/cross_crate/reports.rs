use phonetree::Algorithm;
use phonetree::formats::{Network, Report, ReportFormat};

use crate::{family, from_zero, read, solve};

fn render(network: &Network, format: ReportFormat, is_shortened: bool) -> String {
    let (problem, mut out) = (from_zero(), Vec::new());
    let solution = solve(&network.graph, &problem, Algorithm::Auto);
    let mut report = Report::new(network, &problem, &solution);
    report.is_shortened = is_shortened;
    report.write(format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn awkward() -> Network {
    read(
        "names.csv",
        "from,to\n</script>,\"a\"\"b\"\n\"a\"\"b\",=1+1\n=1+1,x\\\nx\\,\"two\nlines &amp; \u{1b}[2J\"\n",
    )
    .unwrap()
}

#[test]
fn awkward_names_stay_text() {
    for format in [ReportFormat::Text, ReportFormat::Json, ReportFormat::Dot, ReportFormat::Goal] {
        insta::assert_snapshot!(format!("awkward-{}", format.name()), render(&awkward(), format, false));
    }
    let csv = render(&awkward(), ReportFormat::Csv, false);
    assert!(csv.starts_with("round,from,to,from_label,to_label,via,message\n1,</script>,\"a\"\"b\","));
    assert!(csv.contains("\n3,'=1+1,x\\,'=1+1,x\\,,\n"));
    assert_eq!(
        read("tree.dot", render(&awkward(), ReportFormat::Dot, false)).unwrap().graph,
        awkward().graph
    );
}

fn page_data(page: &str) -> serde_json::Value {
    serde_json::from_str(page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0)
        .unwrap()
}

#[test]
fn the_page_holds_names_as_data_and_loads_nothing() {
    let page = render(&awkward(), ReportFormat::Html, false);
    assert_eq!(page_data(&page)["drawing"]["names"][0], "</script>");
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("src=") && !page.contains("href=") && !page.contains("innerHTML"));
}

#[test]
fn the_page_uses_the_files_positions() {
    let network =
        read("g.dot", "graph { a [pos=\"0,0\"]; b [pos=\"2,0\"]; c [pos=\"2,1\"]; a -- b -- c }").unwrap();
    assert_eq!(
        page_data(&render(&network, ReportFormat::Html, false))["drawing"]["positions"],
        serde_json::json!([[0, 5000], [10000, 5000], [10000, 0]])
    );
}

#[test]
fn long_results_are_shortened() {
    let star = Network::numbered(family("star", &[5000.0]));
    assert!(page_data(&render(&star, ReportFormat::Html, false))["drawing"].is_null());
    assert_eq!(
        [true, false].map(|is_shortened| render(&star, ReportFormat::Text, is_shortened).lines().count()),
        [28, 5001]
    );
}
