package io.kerf.cli.attest;

import picocli.CommandLine.Command;

@Command(
        name = "attest",
        description = "Verify quotes, and use enclaves as key manager and as ownership prover.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {VerifyCommand.class, ConfigureCommand.class, ShareCommand.class, ProverCommand.class})
final class AttestCommand {}
