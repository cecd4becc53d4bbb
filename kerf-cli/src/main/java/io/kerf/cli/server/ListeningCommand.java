package io.kerf.cli.server;

import io.kerf.cli.KerfCommand;
import io.kerf.remote.endpoint.Endpoint;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that serves until it is told to stop. */
abstract class ListeningCommand extends KerfCommand {
    @Option(
            names = "--dir",
            required = true,
            paramLabel = "DIR",
            description = "The folder for identity, settings and state. Flags are saved to the settings there.")
    Path folder;

    @Option(names = "--listen", paramLabel = "HOST:PORT", description = "Where to listen. Default: loopback.")
    @Nullable
    String listen;

    @Option(names = "--metrics", paramLabel = "HOST:PORT", description = "Where to serve Prometheus metrics.")
    @Nullable
    String metrics;

    final void announce(Endpoint endpoint) throws IOException {
        if (endpoint.metricsUrl().isPresent()) {
            context().out().line("Metrics at " + endpoint.metricsUrl().get());
        }
        context().out().line("Listening on " + endpoint.address().toUrl());
        context().out().flush();
    }
}
