package io.kerf.cli.attest;

import picocli.CommandLine.Command;

@Command(
        name = "attest",
        description = "Check the evidence of SGX enclaves and TDX trust domains.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = VerifyCommand.class)
final class AttestCommand {}
