package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.cluster.Admissions;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code kerf faas invite}. */
@Command(name = "invite", description = "Print an invite with which one agent can join this controller within a day.")
final class InviteCommand extends PlatformCommand {
    @Parameters(paramLabel = "NAME", description = "The agent's name. It replaces any agent of that name.")
    String name = "";

    @Override
    public Integer call() throws IOException {
        String invite = Admissions.of(folder().path(), InstantSource.system())
                .invite(name)
                .toText();
        print(invite, Map.of("invite", invite));
        return Kerf.DONE;
    }
}
