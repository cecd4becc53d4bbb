package io.kerf.cli.chunk;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.text.Sizes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** One page that needs no script and no other file. */
final class HtmlReport {
    private static final String OPENING = """
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="generator" content="kerf analyze">
            """;
    private static final int MOST_PATHS_SHOWN = 10;

    private final Analysis analysis;
    private final StringBuilder page = new StringBuilder(OPENING);

    HtmlReport(Analysis analysis) {
        this.analysis = analysis;
    }

    /** Fails before the long work does. A forgotten file name after --html must not cost the first input. */
    static void checkTarget(Path target) throws IOException {
        if (Files.isRegularFile(target)) {
            try (InputStream in = Files.newInputStream(target)) {
                if (!OPENING.startsWith(new String(in.readNBytes(OPENING.length()), UTF_8))) {
                    throw new IOException(target + " exists and is not an earlier report; give --html another name");
                }
            }
        } else if (Files.isDirectory(target)) {
            throw new IOException(target + " is a folder; give --html a file name");
        } else if (!Files.isDirectory(target.toAbsolutePath().resolveSibling(""))) {
            throw new IOException("the folder for " + target + " does not exist");
        }
    }

    String render() throws IOException {
        page.append("<meta name=\"viewport\" content=\"width=device-width\">\n<title>Chunker analysis</title>\n");
        try (InputStream style = Objects.requireNonNull(HtmlReport.class.getResourceAsStream("report.css"))) {
            page.append("<style>\n")
                    .append(new String(style.readAllBytes(), UTF_8))
                    .append("</style>\n");
        }
        List<String> paths = analysis.paths();
        element("h1", "Chunker analysis");
        element(
                "p",
                analysis.summary() + ": "
                        + String.join(", ", paths.subList(0, Math.min(paths.size(), MOST_PATHS_SHOWN)))
                        + (paths.size() > MOST_PATHS_SHOWN ? ", …" : ""));
        page.append("<p class=\"verdict\">")
                .append(Svg.escape(analysis.verdict()))
                .append("</p>\n");
        table();
        plots();
        return page.append("</html>\n").toString();
    }

    private void table() {
        page.append("<div class=\"wide\"><table>\n");
        List<List<String>> rows = analysis.table();
        int best = analysis.findings().indexOf(analysis.best()) + 1;
        for (int row = 0; row < rows.size(); row++) {
            page.append(row == best ? "<tr class=\"best\">" : "<tr>");
            for (String cell : rows.get(row)) {
                element(row == 0 ? "th" : "td", cell);
            }
            page.append("</tr>\n");
        }
        page.append("</table></div>\n");
        element(
                "p",
                "Duplicates is a share of the input. Compressed is the unique chunks under Zstandard,"
                        + " and Patches save is a share of that.");
    }

    private void plots() {
        Plots plots = new Plots(analysis.findings());
        section("What each step saves", "Each bar is the whole input.", plots.savings());
        section(
                "Stored",
                "What is left, and " + Finding.BYTES_PER_CHUNK + " bytes of bookkeeping for each chunk.",
                plots.bars("Stored size", Finding::storedBytes, Sizes::format));
        List<Finding> timed = analysis.findings().stream()
                .filter(finding -> finding.bytesPerSecond() != null)
                .toList();
        if (!timed.isEmpty()) {
            section(
                    "Speed",
                    "Finding cuts only: one thread, on up to " + Comparison.SAMPLE_MEBIBYTES + " MiB in memory.",
                    new Plots(timed)
                            .bars(
                                    "Speed",
                                    finding -> Objects.requireNonNull(finding.bytesPerSecond()),
                                    speed -> Sizes.format(speed) + "/s"));
        }
        element("h2", "Chunk sizes");
        element("p", "The number of chunks by size in bytes. Each plot is scaled to its tallest bar.");
        page.append("<div class=\"multiples\">\n");
        for (Finding finding : analysis.findings()) {
            page.append("<figure>");
            element("figcaption", Analysis.label(finding));
            page.append(plots.histogram(finding)).append("</figure>\n");
        }
        page.append("</div>\n");
    }

    private void section(String heading, String explanation, Svg plot) {
        element("h2", heading);
        element("p", explanation);
        page.append("<div class=\"wide\">").append(plot).append("</div>\n");
    }

    private void element(String tag, String text) {
        page.append('<')
                .append(tag)
                .append('>')
                .append(Svg.escape(text))
                .append("</")
                .append(tag)
                .append(">\n");
    }
}
