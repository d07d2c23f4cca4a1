//! Times as people write them: with units, in either notation, several times over, or not at all.

use phonetree::formats::{ReportFormat, Samples, Unit};
use phonetree::{Answer, Failure, Request};

/// The fastest paths from the first vertex, by the attribute `t`.
fn ask(text: &str, adjust: impl FnOnce(&mut Request)) -> Result<Answer, Failure> {
    let mut request = Request::default();
    request.busy = Some(0.0.into());
    request.delay = Some("t".into());
    adjust(&mut request);
    let answer = request.solve(request.read(text.into())?)?;

    let mut saved = Vec::new();
    answer.write(ReportFormat::Json, &mut saved).unwrap();
    let mut checking = Request::default();
    checking.reading = request.reading;
    let finding = checking.check(text.into(), saved).unwrap();
    assert!(finding.is_optimal() && finding.time() == answer.time(), "{text}");
    Ok(answer)
}

fn time(text: &str) -> String {
    let answer = ask(text, |_| {}).unwrap_or_else(|failure| panic!("{text}: {failure}"));
    format!("{} {}", answer.time(), answer.unit().map_or("-", Unit::name))
}

fn notes(answer: &Answer) -> String {
    answer.notes().iter().map(|note| format!("{note}\n")).collect()
}

#[test]
fn notation_and_unit_are_decided_for_the_whole_column() {
    let cases = [
        ("from;to;t\na;b;1,250\nb;c;0,5\n", "1.75 -"),
        ("from;to;t\na;b;1.250\nb;c;0,5\n", "1250.5 -"),
        ("from;to;t\na;b;1,250\nb;c;2,500\n", "3.75 -"),
        ("from\tto\tt\na\tb\t1,250\nb\tc\t0.5\n", "1250.5 -"),
        ("from,to,t\na,b,1 250\nb,c,1'000\n", "2250 -"),
        ("from,to,t\na,b,41±2\nb,c,9 +/- 1\n", "50 -"),
        ("from,to,t\na,b,1ms\nb,c,250us\nc,d,0.002 s\nd,e,1 ms\n", "4.25 ms"),
        ("from to t loss\na b 1 ms 0\nb c 250 us 0\n", "1.25 ms"),
        ("from,to,t,max,unit\na,b,1,9,ms\nb,c,250,999,us\n", "1.25 ms"),
        ("from,to,T (us)\na,b,1\nb,c,2 ms\n", "2001 us"),
        ("a b t=5ns\nb c t=1us\n", "1005 ns"),
        ("graph { edge [t=\"2 ms\"]; a -- b; b -- c [t=\"500 us\"] }", "2.5 ms"),
        (
            r#"[{"src": "a", "dst": "b", "t": 1, "unit": "s"}, {"src": "b", "dst": "c", "t": "0:01:00"}]"#,
            "61 s",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(time(text), expected, "{text}");
    }
}

#[test]
fn a_comma_in_doubt_is_noted_and_can_be_settled() {
    let text = "from,to,t\na,b,\"1,250\"\nb,c,900\n";
    let guessed = ask(text, |_| {}).unwrap();
    assert!(guessed.time() == 2150.0 && notes(&guessed).contains("`decimal = comma`"));
    let settled = ask(text, |request| request.reading.decimal = Some(b',')).unwrap();
    assert!(settled.time() == 901.25 && settled.notes().is_empty());
}

#[test]
fn two_columns_and_a_setting_come_to_one_unit() {
    let text = "from,to,send_us,t_ms\na,b,500,1\na,c,500,1\n";
    let answer = ask(text, |request| request.busy = Some("send".into())).unwrap();
    assert_eq!((answer.time(), answer.unit()), (1.5, Some(Unit::MILLISECOND)));
    let answer = ask(text, |request| {
        request.busy = Some("0.25ms".into());
        request.unit = Unit::named("us");
    });
    assert_eq!(answer.unwrap().time(), 1250.0);
}

#[test]
fn what_cannot_be_read_is_shown_and_never_skipped() {
    let cases = [
        ("from,to,t\na,b,5\nb,c,5 parsecs\n", "`5 parsecs`"),
        ("from,to,t,unit\na,b,5,h\nb,c,5,days\n", "`days`"),
        ("from,to,t\na,b,5\nb,c,#DIV/0!\n", "spreadsheet"),
        ("from,to,t\na,b,5ms\nb,c,5GB\nc,d,1ms\n", "`5 GB` cannot be counted in ms"),
        ("from,to,t\na,b,5ms\nb,c,5us\nc,d,7\n", "the value 7 of `t` has no unit"),
        ("from;to;t\na;b;0,5\nb;c;0.5\nc;d;1,250\n", "`1,250` may have thousands"),
        ("graph { edge [t=1]; a -- b [t=slow] }", "`slow`"),
    ];
    for (text, words) in cases {
        let failure = ask(text, |request| request.skip_unmeasured = true).unwrap_err().to_string();
        assert!(failure.contains(words), "{failure}");
    }
}

#[test]
fn failed_measurements_are_left_out_only_on_request() {
    for mark in ["", "timeout", "Request timed out.", "N/A", "-1", "inf", "0"] {
        let text = format!("from,to,t\na,b,5\nb,c,5\na,c,{mark}\n");
        let said = match ask(&text, |_| {}) {
            Ok(answer) if mark == "0" => notes(&answer),
            outcome => outcome.unwrap_err().to_string(),
        };
        assert!(said.contains("from `a` to `c`") && said.contains("`skip_unmeasured = true`"), "{said}");
        assert_eq!(ask(&text, |request| request.skip_unmeasured = true).unwrap().time(), 10.0);
    }
}

#[test]
fn samples_of_a_pair_make_one_link() {
    let text = "from,to,t\na,b,1\nb,a,8\na,b,4\na,b,2\n";
    let with = |samples, directed| {
        ask(text, |request| {
            request.samples = samples;
            request.directed = directed;
        })
        .unwrap()
    };
    let times = |directed| Samples::ALL.iter().map(move |&samples| with(Some(samples), directed).time());
    assert!(times(false).eq([3.0, 1.0, 8.0, 1.0]) && times(true).eq([2.0, 1.0, 4.0, 1.0]));
    assert!(notes(&with(None, false)).contains("`samples = median`"));

    for column in
        ["when\n2025-01-01T10:00:00", "run\n1", "date\n2025-01-01", "time\n12:00:01", "time\n1735725600"]
    {
        let (name, value) = column.split_once('\n').unwrap();
        assert_eq!(time(&format!("from,to,t,{name}\na,b,1,{value}\na,b,9,{value}\na,b,4,{value}\n")), "4 -");
    }
}

#[test]
fn directions_come_from_wherever_the_file_gives_them() {
    // In each, a leads to b and b to c, and the fast link between a and c does not lead from a.
    for text in [
        "to_site,from_site,t\nb,a,1\nc,b,1\na,c,0.5\n",
        "from,to,t,directed\na,b,1,1\nc,b,1,0\nc,a,0.5,1\n",
        "from,dir,to,t\na,->,b,1\nc,<->,b,1\na,<-,c,0.5\n",
        "digraph { edge [dir=back]; a; b -> a [t=1]; a -> c [t=0.5]; c -> b [t=1, dir=none] }",
        "strict digraph { a -> b [t=9]; b -> c [t=1]; c -> a [t=0.5]; a -> {b} [t=1] }",
    ] {
        let answer = ask(text, |request| {
            request.directed = true;
            request.sources = vec!["a".into()];
        });
        assert_eq!(answer.unwrap().time(), 2.0, "{text}");
    }
}

#[test]
fn a_dead_link_may_be_written_as_any_large_number() {
    for dead in [1e9, 1e18, 1e30, f64::MAX] {
        for tick in [None, Some(0.5e-6.into())] {
            let answer = ask(&format!("from,to,t\na,b,1.5e-6\nb,c,2.5e-6\na,c,{dead:e}\n"), |request| {
                request.tick = tick
            });
            assert_eq!(answer.unwrap().time(), 4e-6, "{dead}");
        }
    }
}
