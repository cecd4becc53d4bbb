package io.kerf.cli.attest;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.keys.attest.KeyManagerEnclave;
import io.kerf.remote.trust.PrivateFiles;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "share",
        description = "Make an attested key manager's own share, unless the file exists, and print the share's ID.")
final class ShareCommand extends KerfCommand {
    @Parameters(paramLabel = "FILE", description = "The share. Keep it safe, and away from the storage server.")
    Path file;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    @Override
    public Integer call() throws IOException {
        PrivateFiles.createSecretIfAbsent(file);
        String id = KeyManagerEnclave.idOf(PrivateFiles.readSecret(file));
        if (json) {
            context().out().json(Json.object(out -> out.writeStringField("id", id)));
        } else {
            context().out().line(id);
        }
        return Kerf.DONE;
    }
}
