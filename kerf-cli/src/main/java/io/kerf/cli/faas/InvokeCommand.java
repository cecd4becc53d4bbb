package io.kerf.cli.faas;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.cli.Kerf;
import io.kerf.faas.Activation;
import io.kerf.faas.Json;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code kerf faas invoke}. */
@Command(name = "invoke", description = "Call an action and print its result, which is always JSON.")
final class InvokeCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The action's name.")
    String name;

    @Parameters(index = "1", arity = "0..1", paramLabel = "JSON", description = "Its argument, an object. Default: {}.")
    String arguments = "{}";

    @Option(
            names = {"-v", "--verbose"},
            description = "Show the action's output, the kind of start and the time taken.")
    boolean verbose;

    @Override
    public Integer call() throws IOException {
        Json.parseObject(arguments, "the argument");
        Activation activation = client().invoke(name, arguments);
        ObjectNode result = Json.parseObject(activation.result(), "the result");
        if (verbose || !activation.success()) {
            activation.logs().forEach(context()::note);
        }
        if (verbose) {
            long millis = activation.endEpochMillis() - activation.startEpochMillis();
            context().note(activation.start().label() + " start, " + millis + " ms");
        }
        if (activation.success() || json) {
            printJson(result);
        }
        if (!activation.success()) {
            JsonNode error = result.path("error");
            throw new IOException(name + " failed: " + (error.isTextual() ? error.asText() : error));
        }
        return Kerf.DONE;
    }
}
