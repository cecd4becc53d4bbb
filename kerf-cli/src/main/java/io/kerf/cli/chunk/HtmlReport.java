package io.kerf.cli.chunk;

import io.kerf.cli.report.Page;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/** An analysis as a page. */
final class HtmlReport {
    private static final int MOST_PATHS_SHOWN = 10;

    private final Analysis analysis;
    private final Page page;

    HtmlReport(Analysis analysis) throws IOException {
        this.analysis = analysis;
        page = new Page("analyze", "Chunker analysis");
    }

    String render() {
        List<String> paths = analysis.paths();
        page.element(
                "p",
                analysis.summary() + ": "
                        + String.join(", ", paths.subList(0, Math.min(paths.size(), MOST_PATHS_SHOWN)))
                        + (paths.size() > MOST_PATHS_SHOWN ? ", …" : ""));
        page.verdict(analysis.verdict());
        table();
        plots();
        return page.toString();
    }

    private void table() {
        page.table(analysis.table(), analysis.findings().indexOf(analysis.best()) + 1);
        page.element(
                "p",
                "Duplicates is a share of the input. Compressed is the unique chunks under Zstandard,"
                        + " and Patches save is a share of that.");
    }

    private void plots() {
        Plots plots = new Plots(analysis.findings());
        page.section("What each step saves", "Each bar is the whole input.", plots.savings());
        page.section(
                "Stored",
                "What is left, and " + Finding.BYTES_PER_CHUNK + " bytes of bookkeeping for each chunk.",
                plots.bars("Stored size", Finding::storedBytes, Sizes::format));
        List<Finding> timed = analysis.findings().stream()
                .filter(finding -> finding.bytesPerSecond() != null)
                .toList();
        if (!timed.isEmpty()) {
            page.section(
                    "Speed",
                    "Finding cuts only: one thread, on up to " + Comparison.SAMPLE_MEBIBYTES + " MiB in memory.",
                    new Plots(timed)
                            .bars(
                                    "Speed",
                                    finding -> Objects.requireNonNull(finding.bytesPerSecond()),
                                    speed -> Sizes.format(speed) + "/s"));
        }
        page.element("h2", "Chunk sizes");
        page.element("p", "The number of chunks by size in bytes. Each plot is scaled to its tallest bar.");
        page.markup("<div class=\"multiples\">\n");
        for (Finding finding : analysis.findings()) {
            page.markup("<figure>");
            page.element("figcaption", Analysis.label(finding));
            page.markup(plots.histogram(finding) + "</figure>\n");
        }
        page.markup("</div>\n");
    }
}
