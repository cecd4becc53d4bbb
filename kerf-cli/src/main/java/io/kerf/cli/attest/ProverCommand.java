package io.kerf.cli.attest;

import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.keys.attest.Platform;
import io.kerf.remote.prover.ProverService;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "prover",
        description = "Prove ownership from inside an enclave. A backup starts this, and speaks to it through pipes.")
final class ProverCommand extends KerfCommand {
    @Option(
            names = "--dir",
            required = true,
            paramLabel = "DIR",
            description = "The folder with collateral.json, and for sealed keys.")
    Path folder;

    @Override
    public Integer call() throws IOException {
        new ProverService(Platform.open(context().environment()), folder)
                .serve(context().in(), context().out().bytes());
        return Kerf.DONE;
    }
}
