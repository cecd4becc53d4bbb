package io.kerf.faas.http;

import io.kerf.text.Escape;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** HTML under construction. Every value that goes into a template is escaped, so only templates are markup. */
final class Markup {
    private final StringBuilder html = new StringBuilder();

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    void add(String template, Object... values) {
        Object[] safe = Arrays.stream(values)
                .map(value -> value instanceof Number ? value : Escape.forHtml(value.toString()))
                .toArray();
        html.append(String.format(Locale.ROOT, template, safe)).append('\n');
    }

    /** Adds text of the platform's own as it is. */
    void trusted(String markup) {
        html.append(markup);
    }

    /** A heading that starts with {@code #} marks a column of numbers. Without rows, nothing is added. */
    void table(String title, List<String> headings, List<List<Object>> rows) {
        if (rows.isEmpty()) {
            return;
        }
        add("<section><h2>%s</h2><table><tr>", title);
        headings.forEach(heading -> add("<th class=\"%s\">%s</th>", style(heading), heading.replace("#", "")));
        for (List<Object> row : rows) {
            add("</tr><tr>");
            for (int column = 0; column < row.size(); column++) {
                add("<td class=\"%s\">%s</td>", style(headings.get(column)), row.get(column));
            }
        }
        add("</tr></table></section>");
    }

    @Override
    public String toString() {
        return html.toString();
    }

    private static String style(String heading) {
        return heading.startsWith("#") ? "number" : "text";
    }
}
