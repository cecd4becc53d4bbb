package io.kerf.cli;

import io.kerf.text.Failures;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. It turns every failure into one line and an exit status. */
@Command(
        name = "kerf",
        description = "Stores identical data once, and similar data as a patch.",
        synopsisSubcommandLabel = "COMMAND",
        footer = {
            "",
            "Start with 'kerf backup DIR'. 'kerf COMMAND --help' explains each command.",
            "Exit status: 0 done, 1 failed, 2 wrong usage, 3 snapshot saved with omissions."
        })
public final class Kerf {
    public static final int DONE = 0;
    public static final int FAILED = 1;
    public static final int WRONG_USAGE = 2;
    public static final int SAVED_WITH_OMISSIONS = 3;

    static {
        // Picocli would search every jar for Groovy.
        System.setProperty("picocli.disable.closures", "true");
    }

    final Context context;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            description = "Show the version.")
    boolean version;

    private Kerf(Context context) {
        this.context = context;
    }

    public static void main(String[] args) {
        if (Boolean.getBoolean("kerf.keepHeapSmall")) {
            HeapKeeper.start();
        }
        if (args.length > 0 && args[0].equals("backup")) {
            HeadStart.forBackup();
        }
        int status = run(RawArguments.recover(args), Context.ofProcess());
        // Exiting searches every jar for a logger, so a run that succeeded and left no thread behind just returns.
        if (status != DONE || Thread.getAllStackTraces().keySet().stream().anyMatch(Kerf::keepsProcessAlive)) {
            System.exit(status);
        }
    }

    private static boolean keepsProcessAlive(Thread thread) {
        return !thread.isDaemon() && !thread.equals(Thread.currentThread());
    }

    /** Runs one command line, and returns its exit status. */
    public static int run(List<String> arguments, Context context) {
        try {
            int status = new Kerf(context).execute(Commands.commandFirst(arguments));
            context.out().flush();
            return status;
        } catch (ParameterException wrong) {
            context.error(explain(wrong));
            return WRONG_USAGE;
        } catch (Exception | OutOfMemoryError failure) {
            return report(failure, context);
        }
    }

    /** The whole tree of commands, for generating manual pages and completions. */
    public static CommandLine withAllCommands() {
        var parser = new CommandLine(new Kerf(Context.ofProcess()));
        Commands.addAll(parser);
        return parser;
    }

    private CommandLine parser(List<String> arguments) {
        var parser = new CommandLine(this);
        Commands.addFor(parser, arguments);
        // An argument that starts with "@" is a file's name like any other.
        return parser.setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setUsageHelpWidth(100);
    }

    private int execute(List<String> arguments) throws Exception {
        CommandLine last = parser(arguments)
                .parseArgs(arguments.toArray(String[]::new))
                .asCommandLineList()
                .getLast();
        if (version) {
            context.out().line("kerf " + Version.current());
            return DONE;
        }
        if (!last.isUsageHelpRequested() && !help && last.getCommand() instanceof KerfCommand command) {
            return command.call();
        }
        String usage = last.getUsageMessage(CommandLine.Help.Ansi.OFF);
        if (last.isUsageHelpRequested() || help) {
            context.out().trusted(usage);
            return DONE;
        }
        context.err().print(usage);
        return WRONG_USAGE;
    }

    private static String explain(ParameterException wrong) {
        String command = wrong.getCommandLine().getCommandSpec().qualifiedName();
        String message = String.valueOf(wrong.getMessage());
        if (wrong instanceof UnmatchedArgumentException unmatched) {
            if (!unmatched.isUnknownOption()
                    && !wrong.getCommandLine().getSubcommands().isEmpty()) {
                message = "there is no command '" + unmatched.getUnmatched().getFirst() + "'";
            }
            message += suggestionFor(unmatched)
                    .map(name -> " (did you mean " + name + "?)")
                    .orElse("");
        } else if (wrong.getCause() instanceof IllegalArgumentException cause
                && cause.getMessage() != null
                && !(cause instanceof NumberFormatException)) {
            message = cause.getMessage();
        }
        return message + "; see '" + command + " --help'";
    }

    private static Optional<String> suggestionFor(UnmatchedArgumentException unmatched) {
        List<String> names = unmatched.getSuggestions();
        if (!unmatched.isUnknownOption()) {
            // Picocli ranks commands by likeness.
            return names.stream().findFirst();
        }
        // It offers every option that has the same first two letters.
        char[] typed = unmatched.getUnmatched().getFirst().toCharArray();
        return names.stream().max(Comparator.comparingInt(name -> Arrays.mismatch(typed, name.toCharArray())));
    }

    private static int report(Throwable failure, Context context) {
        context.out().flushQuietly();
        if (context.variable("KERF_DEBUG") != null) {
            var trace = new StringWriter();
            failure.printStackTrace(new PrintWriter(trace));
            context.err().print(trace);
        }
        String message = Failures.describe(failure);
        switch (failure) {
            case IllegalArgumentException _ -> {
                context.error(message);
                return WRONG_USAGE;
            }
            case IOException _, UncheckedIOException _ -> {
                // A reader such as head that has seen enough needs no message.
                if (!message.equals("Broken pipe")) {
                    context.error(
                            message.endsWith("No space left on device")
                                    ? message + "; make room and try again"
                                    : message);
                }
            }
            case OutOfMemoryError _ -> context.error("out of memory; allow more with KERF_JAVA_OPTIONS=-Xmx8g");
            default ->
                context.error("internal error: " + failure + "; set KERF_DEBUG=1 for details, and please report it");
        }
        return FAILED;
    }
}
