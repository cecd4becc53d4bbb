package io.kerf.cli.server;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.server.Account;
import io.kerf.remote.server.Accounts;
import io.kerf.remote.server.ServerFolder;
import io.kerf.remote.trust.Subject;
import io.kerf.store.DamagedException;
import io.kerf.text.Durations;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "user",
        description = "Manage a server's users, whether or not it is running.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            UserCommand.Add.class,
            UserCommand.ListUsers.class,
            UserCommand.Revoke.class,
            UserCommand.Quota.class,
            UserCommand.NewEpoch.class
        })
final class UserCommand {
    private static long parseQuota(String text) {
        return text.strip().equalsIgnoreCase("none") ? Account.NO_QUOTA : Sizes.parse(text);
    }

    private static String showQuota(long quota) {
        return quota == Account.NO_QUOTA ? "none" : Sizes.format(quota);
    }

    /** Opens the server's folder, and then acts. */
    abstract static class Action extends KerfCommand {
        @Option(names = "--dir", required = true, paramLabel = "DIR", description = "The server's folder.")
        Path folder;

        @Option(names = "--json", description = "Print the result as JSON.")
        boolean json;

        abstract void act(ServerFolder server) throws IOException;

        @Override
        public final Integer call() throws IOException {
            try (ServerFolder server =
                    ServerFolder.open(folder, context().environment(), InstantSource.system(), context()::error)) {
                act(server);
            } catch (DamagedException damage) {
                throw ServerFolder.explain(folder, damage);
            }
            return Kerf.DONE;
        }

        final void report(String line, Json.Body fields) throws IOException {
            if (json) {
                context().out().json(Json.object(fields));
            } else {
                context().out().line(line);
            }
        }
    }

    /** An action on one user. */
    abstract static class OnUser extends Action {
        @Parameters(index = "0", paramLabel = "NAME", description = "The user's name.")
        String typedName;

        final String name() {
            return Subject.parseName(typedName);
        }
    }

    @Command(name = "add", description = "Print a one-time invite for a new user, or for a further machine of a user.")
    static final class Add extends OnUser {
        @Option(names = "--quota", paramLabel = "SIZE", description = "The most that the user may store, or none.")
        @Nullable
        String quota;

        @Option(names = "--append-only", description = "The machine can back up and restore, and cannot delete.")
        boolean isAppendOnly;

        @Option(
                names = "--domain",
                paramLabel = "NAME",
                description = "The group within which the user deduplicates. Default: default.")
        @Nullable
        String domain;

        @Option(names = "--expires", paramLabel = "TIME", description = "How long the invite lasts. Default: 3d.")
        @Nullable
        String expires;

        @Option(names = "--key-manager", description = "Invite 'kerf keymanager' instead of a user.")
        boolean isKeyManager;

        @Override
        void act(ServerFolder server) throws IOException {
            if (isKeyManager && (quota != null || domain != null || isAppendOnly)) {
                throw new IllegalArgumentException("a key manager has no --quota, --domain or --append-only");
            }
            Duration lifetime = expires == null ? server.inviteLifetime() : Durations.parse(expires);
            if (lifetime.isZero() || lifetime.compareTo(Durations.parse("1y")) > 0) {
                throw new IllegalArgumentException("--expires must be more than nothing and at most 1y");
            }
            var guest = new Accounts.Guest(
                    name(),
                    isKeyManager ? Roles.KEY_MANAGER : Roles.USER,
                    domain == null ? null : Subject.parseName(domain),
                    quota == null ? null : parseQuota(quota),
                    isAppendOnly);
            String invite = server.accounts().invite(guest, lifetime).toText();
            report(invite, out -> {
                out.writeStringField("name", name());
                out.writeStringField("invite", invite);
            });
            if (context().terminal().showsErrors()) {
                context().out().flush();
                context()
                        .note("It works once, within " + Durations.format(lifetime) + ": kerf "
                                + (isKeyManager ? "keymanager --dir DIR --server" : "init --repo")
                                + " kerf://HOST:PORT --invite INVITE");
            }
        }
    }

    @Command(name = "list", description = "List the users, with what they store.")
    static final class ListUsers extends Action {
        @Override
        void act(ServerFolder server) throws IOException {
            List<Account> accounts = server.accounts().list();
            if (json) {
                context().out().json(Json.array(out -> {
                    for (Account account : accounts) {
                        out.writeStartObject();
                        out.writeStringField("name", account.name());
                        out.writeStringField("role", account.subject().role());
                        out.writeStringField("domain", account.domain());
                        out.writeNumberField("storedBytes", server.usedBytes(account));
                        out.writeObjectField(
                                "quotaBytes", account.quota() == Account.NO_QUOTA ? null : account.quota());
                        out.writeBooleanField("revoked", account.isRevoked());
                        out.writeEndObject();
                    }
                }));
                return;
            }
            var rows = new ArrayList<>(List.of(List.of("Name", "Role", "Domain", "Stored", "Quota", "")));
            for (Account account : accounts) {
                rows.add(List.of(
                        account.name(),
                        account.subject().role(),
                        account.domain(),
                        Sizes.format(server.usedBytes(account)),
                        showQuota(account.quota()),
                        account.isRevoked() ? "revoked" : ""));
            }
            context().out().table(rows);
        }
    }

    @Command(name = "revoke", description = "End the access of all a user's machines and invites. The data stays.")
    static final class Revoke extends OnUser {
        @Override
        void act(ServerFolder server) throws IOException {
            long epoch = server.accounts().revoke(name());
            report("Revoked " + name() + ". Epoch " + epoch + " has begun.", out -> {
                out.writeStringField("name", name());
                out.writeNumberField("epoch", epoch);
            });
        }
    }

    @Command(name = "quota", description = "Change the most that a user may store.")
    static final class Quota extends OnUser {
        @Parameters(index = "1", paramLabel = "SIZE", description = "Such as 500GB, or none.")
        String size;

        @Override
        void act(ServerFolder server) throws IOException {
            long quota = parseQuota(size);
            server.accounts().setQuota(name(), quota);
            report("The quota of " + name() + " is now " + showQuota(quota) + ".", out -> {
                out.writeStringField("name", name());
                out.writeObjectField("quotaBytes", quota == Account.NO_QUOTA ? null : quota);
            });
        }
    }

    @Command(name = "new-epoch", description = "Change the key that opens the key manager, now.")
    static final class NewEpoch extends Action {
        @Override
        void act(ServerFolder server) throws IOException {
            long epoch = server.epochs().advance();
            report("Epoch " + epoch + " has begun.", out -> out.writeNumberField("epoch", epoch));
        }
    }
}
