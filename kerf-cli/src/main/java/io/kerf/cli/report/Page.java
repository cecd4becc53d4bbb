package io.kerf.cli.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.text.Escape;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** One page that needs no script and no other file. */
public final class Page {
    private static final String OPENING = """
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="generator" content="kerf""";

    private final StringBuilder page = new StringBuilder(OPENING);

    public Page(String command, String title) throws IOException {
        markup(" " + command + "\">\n<meta name=\"viewport\" content=\"width=device-width\">\n");
        element("title", title);
        try (InputStream style = Objects.requireNonNull(Page.class.getResourceAsStream("report.css"))) {
            markup("<style>\n" + new String(style.readAllBytes(), UTF_8) + "</style>\n");
        }
        element("h1", title);
    }

    /** Fails before the long work does. A forgotten file name after --html must not cost the first input. */
    public static void checkTarget(Path target) throws IOException {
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

    /** Text that holds nothing of a user's. */
    public void markup(String html) {
        page.append(html);
    }

    public void element(String tag, String text) {
        markup("<" + tag + ">" + Escape.forHtml(text) + "</" + tag + ">\n");
    }

    public void verdict(String text) {
        markup("<p class=\"verdict\">" + Escape.forHtml(text) + "</p>\n");
    }

    /** The first row is the header. The row numbered {@code best}, if there is one, stands out. */
    public void table(List<List<String>> rows, int best) {
        markup("<div class=\"wide\"><table>\n");
        for (int row = 0; row < rows.size(); row++) {
            markup(row == best ? "<tr class=\"best\">" : "<tr>");
            for (String cell : rows.get(row)) {
                element(row == 0 ? "th" : "td", cell);
            }
            markup("</tr>\n");
        }
        markup("</table></div>\n");
    }

    public void section(String heading, String explanation, Svg plot) {
        element("h2", heading);
        element("p", explanation);
        markup("<div class=\"wide\">" + plot + "</div>\n");
    }

    @Override
    public String toString() {
        return page + "</html>\n";
    }
}
