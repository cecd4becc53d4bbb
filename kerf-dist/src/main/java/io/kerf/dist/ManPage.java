package io.kerf.dist;

import io.kerf.cli.Version;
import java.util.Locale;
import java.util.stream.Collectors;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** A command's help, as roff for {@code man}. */
final class ManPage {
    private final StringBuilder roff = new StringBuilder();

    private ManPage() {}

    static String of(Page page) {
        var man = new ManPage();
        CommandSpec command = page.command();
        man.roff.append(".TH %s 1 \"\" \"Kerf %s\"\n.nh\n.ad l\n"
                .formatted(page.name().toUpperCase(Locale.ROOT), Version.current()));
        man.section("NAME", page.name() + " - " + page.summary().replace('\n', ' '));
        String synopsis = new Help(command, Help.defaultColorScheme(Help.Ansi.OFF)).synopsis(0);
        man.section("SYNOPSIS", synopsis.replaceAll("\\s+", " "));
        man.section("DESCRIPTION", Page.plain(command.usageMessage().description()));
        man.arguments(page);
        if (!page.children().isEmpty()) {
            man.roff.append(".SH COMMANDS\n");
            page.children().forEach(child -> man.item(child.name() + "(1)", child.summary()));
        }
        man.section("NOTES", Page.plain(command.usageMessage().footer()));
        man.section("SEE ALSO", command.parent() == null ? "" : new Page(command.parent()).name() + "(1)");
        return man.roff.toString();
    }

    private void arguments(Page page) {
        roff.append(".SH OPTIONS\n");
        for (PositionalParamSpec parameter : page.command().positionalParameters()) {
            item(parameter.paramLabel(), Page.describe(parameter));
        }
        for (OptionSpec option : page.options()) {
            String value = option.arity().max() > 0 ? " " + option.paramLabel() : "";
            item(String.join(", ", option.names()) + value, Page.describe(option));
        }
    }

    private void section(String title, String text) {
        if (!text.isBlank()) {
            roff.append(".SH ").append(title).append('\n').append(escape(text));
        }
    }

    private void item(String term, String text) {
        roff.append(".TP\n.B\n").append(escape(term)).append(escape(text));
    }

    /** The zero-width start keeps a line that begins with a dot or a quote from being a request. */
    private static String escape(String text) {
        return text.strip()
                .lines()
                .map(line -> line.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq"))
                .map(line -> (line.startsWith(".") ? "\\&" : "") + line + "\n")
                .collect(Collectors.joining());
    }
}
