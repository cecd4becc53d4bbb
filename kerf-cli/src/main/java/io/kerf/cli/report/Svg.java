package io.kerf.cli.report;

import io.kerf.text.Escape;
import java.util.Locale;

/** A drawing of boxes, lines and words. Colours come from the page's style sheet. */
public final class Svg {
    private final StringBuilder markup = new StringBuilder();

    public Svg(int width, int height, String description) {
        add("<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">", width, height, Escape.forHtml(description));
    }

    public void box(String style, double x, double y, double width, double height, String tooltip) {
        add(
                "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"><title>%s</title></rect>",
                style, x, y, width, height, Escape.forHtml(tooltip));
    }

    public void line(String style, double[] xs, double[] ys, String tooltip) {
        var points = new StringBuilder();
        for (int i = 0; i < xs.length; i++) {
            points.append(String.format(Locale.ROOT, "%.1f,%.1f ", xs[i], ys[i]));
        }
        add(
                "<polyline class=\"%s\" points=\"%s\"><title>%s</title></polyline>",
                style, points, Escape.forHtml(tooltip));
    }

    /** The anchor is start, middle or end. */
    public void text(double x, double y, String anchor, String words) {
        add("<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>", x, y, anchor, Escape.forHtml(words));
    }

    @Override
    public String toString() {
        return markup + "</svg>\n";
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    private void add(String format, Object... values) {
        markup.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
