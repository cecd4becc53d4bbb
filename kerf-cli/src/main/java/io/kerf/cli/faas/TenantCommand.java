package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.http.Credentials;
import io.kerf.faas.http.Tenant;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code kerf faas tenant}. */
@Command(
        name = "tenant",
        description = "Manage the tenants of a running platform. Each has one namespace and one key.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            TenantCommand.Add.class,
            TenantCommand.ListAll.class,
            TenantCommand.Rekey.class,
            TenantCommand.Remove.class
        })
final class TenantCommand {
    /** A command about one tenant. */
    abstract static class Named extends ClientCommand {
        @Parameters(paramLabel = "NAME", description = "The tenant, which is also its namespace.")
        String name;

        final Integer printKey(Credentials credentials) throws IOException {
            print(credentials.line(), credentials);
            return Kerf.DONE;
        }
    }

    @Command(name = "add", description = "Add a tenant and print its user:key, which cannot be shown again.")
    static final class Add extends Named {
        @Override
        public Integer call() throws IOException {
            return printKey(client().addTenant(name));
        }
    }

    @Command(name = "rekey", description = "Print a new user:key for a tenant. The old one stops working.")
    static final class Rekey extends Named {
        @Override
        public Integer call() throws IOException {
            return printKey(client().rekeyTenant(name));
        }
    }

    @Command(name = "remove", description = "Remove a tenant with its actions, sandboxes and activations.")
    static final class Remove extends Named {
        @Override
        public Integer call() throws IOException {
            client().removeTenant(name);
            print("Removed " + name, Map.of("removed", name));
            return Kerf.DONE;
        }
    }

    @Command(name = "list", description = "List the tenants.")
    static final class ListAll extends ClientCommand {
        @Override
        public Integer call() throws IOException {
            List<Tenant> tenants = client().tenants();
            if (json) {
                printJson(tenants);
                return Kerf.DONE;
            }
            var rows = new ArrayList<List<String>>();
            rows.add(List.of("NAME", "ROLE", "KEY", "ACTIONS"));
            for (Tenant tenant : tenants) {
                rows.add(List.of(
                        tenant.name(),
                        tenant.operator() ? "operator" : "tenant",
                        tenant.inAuthFile() ? "auth file" : "added",
                        Integer.toString(tenant.actions())));
            }
            context().out().table(rows);
            return Kerf.DONE;
        }
    }
}
