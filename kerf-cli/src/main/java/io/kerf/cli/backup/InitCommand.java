package io.kerf.cli.backup;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.store.local.StoreConfig;
import io.kerf.text.Percentages;
import io.kerf.text.Sizes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "init", description = "Create a repository, or enrol at a server.")
final class InitCommand extends ReportingCommand {
    @Option(
            names = "--parity",
            paramLabel = "PERCENT",
            description =
                    "Add this much Reed-Solomon parity to each pack, such as 5%%, so that repair can mend bit rot.")
    @Nullable
    String parity;

    @Option(names = "--pack-size", paramLabel = "SIZE", description = "The size of a pack. Default: 8MiB.")
    @Nullable
    String packSize;

    @Option(
            names = "--invite",
            paramLabel = "INVITE",
            description = "For a server: what 'kerf user add' printed there.")
    @Nullable
    String invite;

    @Override
    public Integer call() throws IOException {
        if (location() instanceof ServerLocation server) {
            enrolAt(server);
        } else {
            createIn(location());
        }
        return Kerf.DONE;
    }

    private void createIn(Location place) throws IOException {
        if (invite != null) {
            throw new IllegalArgumentException("an invite is for a server; name it with --repo kerf://HOST:PORT");
        }
        var config = StoreConfig.fresh(
                packSize == null
                        ? StoreConfig.DEFAULT_PACK_SIZE
                        : Math.clamp(Sizes.parse(packSize), 0, Integer.MAX_VALUE),
                parity == null ? 0 : (int) Math.ceil(Percentages.parse(parity)));
        create(place, config);
        report(config.id(), "Created a repository at " + place);
    }

    private void enrolAt(ServerLocation server) throws IOException {
        if (invite == null) {
            throw new IllegalArgumentException(
                    "enrolling needs --invite; 'kerf user add NAME' on the server prints one");
        }
        if (parity != null || packSize != null) {
            throw new IllegalArgumentException(
                    "--parity and --pack-size are for a folder or a bucket; a server has its own settings");
        }
        var joined = server.enrol(invite, isNew -> isNew ? passwordSource().givenOrChosen() : password());
        report(
                joined.storeId(),
                "Enrolled as " + joined.user() + " at " + server
                        + (joined.isNew() ? "" : ", with the keys and snapshots that were there"));
    }

    private void report(String id, String line) throws IOException {
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeStringField("id", id);
                out.writeStringField("repository", location().toString());
            }));
        } else {
            context().out().line(line);
        }
    }
}
