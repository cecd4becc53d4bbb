package io.kerf.cli.backup;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.store.local.StoreConfig;
import io.kerf.text.Percentages;
import io.kerf.text.Sizes;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "init", description = "Create a repository.")
final class InitCommand extends ReportingCommand {
    @Option(
            names = "--parity",
            paramLabel = "PERCENT",
            description =
                    "Add this much Reed-Solomon parity to each pack, such as 5%%, so that repair can mend bit rot.")
    String parity = "0";

    @Option(names = "--pack-size", paramLabel = "SIZE", description = "The size of a pack. Default: 8MiB.")
    String packSize = "8MiB";

    @Override
    public Integer call() throws IOException {
        var config = StoreConfig.fresh(
                Math.clamp(Sizes.parse(packSize), 0, Integer.MAX_VALUE), (int) Math.ceil(Percentages.parse(parity)));
        var location = (FolderLocation) location();
        create(location, config);
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeStringField("id", config.id());
                out.writeStringField("repository", location.toString());
            }));
        } else {
            context().out().line("Created a repository at " + location);
        }
        return Kerf.DONE;
    }
}
