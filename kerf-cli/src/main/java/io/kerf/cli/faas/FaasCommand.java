package io.kerf.cli.faas;

import picocli.CommandLine.Command;

/** {@code kerf faas}. */
@Command(
        name = "faas",
        description = "Run functions in sandboxes that fold to a tenth of their memory when idle.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            UpCommand.class,
            ControllerCommand.class,
            AgentCommand.class,
            InviteCommand.class,
            RevokeCommand.class,
            DeployCommand.class,
            DeleteCommand.class,
            TenantCommand.class,
            InvokeCommand.class,
            StartCommand.class,
            FoldCommand.class,
            PsCommand.class,
            ReplayCommand.class,
            SimulateCommand.class
        })
public final class FaasCommand {}
