package io.kerf.dist;

import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** What users are told of one command. */
record Page(CommandSpec command) {
    /** The command and all beneath it. */
    static Stream<Page> of(CommandSpec command) {
        var page = new Page(command);
        return Stream.concat(Stream.of(page), page.children().stream().flatMap(child -> of(child.command)));
    }

    static String describe(ArgSpec argument) {
        return plain(argument.description());
    }

    /** Such as {@code kerf-key-add}. */
    String name() {
        return command.qualifiedName("-");
    }

    String summary() {
        String[] description = command.usageMessage().description();
        return description.length == 0 ? "" : plain(description[0]);
    }

    List<Page> children() {
        return command.subcommands().values().stream()
                .distinct()
                .map(CommandLine::getCommandSpec)
                .filter(child -> !child.usageMessage().hidden())
                .map(Page::new)
                .toList();
    }

    List<OptionSpec> options() {
        return command.options().stream().filter(option -> !option.hidden()).toList();
    }

    /** Picocli takes its texts as format strings. */
    static String plain(String... lines) {
        return String.join("\n", lines).replace("%n", "\n").replace("%%", "%");
    }
}
