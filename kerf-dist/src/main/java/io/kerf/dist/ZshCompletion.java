package io.kerf.dist;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** A completion function for zsh: one small function for each command. */
final class ZshCompletion {
    private ZshCompletion() {}

    static String of(CommandSpec root) {
        return "#compdef kerf\n\n"
                + Page.of(root).map(ZshCompletion::function).collect(Collectors.joining())
                + "_" + root.name() + "_arguments \"$@\"\n";
    }

    private static String function(Page page) {
        var specs = new ArrayList<String>();
        page.options().forEach(option -> specs.addAll(specsOf(option)));
        if (page.children().isEmpty()) {
            specs.add("*:argument:_files");
            return "_%s_arguments() {\n  _arguments -S %s\n}\n\n".formatted(page.name(), quoted(specs));
        }
        specs.addAll(List.of("1: :->command", "*:: :->rest"));
        List<String> commands = page.children().stream()
                .map(child -> child.command().name() + ":" + oneLine(child.summary()))
                .toList();
        return """
                _%1$s_arguments() {
                  local curcontext=$curcontext state state_descr line commands
                  commands=(%3$s)
                  _arguments -C %2$s
                  case $state in
                    command) _describe command commands ;;
                    rest) (( $+functions[_%1$s-${words[1]}_arguments] )) && "_%1$s-${words[1]}_arguments" ;;
                  esac
                }

                """.formatted(page.name(), quoted(specs), quoted(commands));
    }

    private static List<String> specsOf(OptionSpec option) {
        String description = oneLine(Page.describe(option)).replaceAll("[\\[\\]\\\\]", "\\\\$0");
        String value =
                option.arity().max() == 0 ? "" : ":" + option.paramLabel().replace(":", "\\:") + ":_files";
        return List.of(option.names()).stream()
                .map(name -> (option.isMultiValue() ? "*" : "") + name + "[" + description + "]" + value)
                .toList();
    }

    private static String oneLine(String text) {
        return text.replace('\n', ' ');
    }

    private static String quoted(List<String> words) {
        return words.stream()
                .map(word -> "\\\n    '" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
    }
}
