package io.kerf.cli.backup;

import picocli.CommandLine.Option;

/** A command on a repository whose result can be had as JSON. */
abstract class ReportingCommand extends RepositoryCommand {
    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;
}
