package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.cluster.Admissions;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code kerf faas revoke}. */
@Command(name = "revoke", description = "End an agent's credential and its invites. If it is running, it stops.")
final class RevokeCommand extends PlatformCommand {
    @Parameters(paramLabel = "NAME", description = "The agent's name.")
    String name = "";

    @Override
    public Integer call() throws IOException {
        Admissions.of(folder().path(), InstantSource.system()).revoke(name);
        print("Revoked " + name.strip(), Map.of("revoked", name));
        return Kerf.DONE;
    }
}
