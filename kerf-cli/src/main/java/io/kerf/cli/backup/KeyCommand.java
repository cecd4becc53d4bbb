package io.kerf.cli.backup;

import io.kerf.backup.Passwords;
import io.kerf.backup.WrongPasswordException;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "key",
        description = "Manage the passwords that open the repository.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {KeyCommand.ListKeys.class, KeyCommand.Add.class, KeyCommand.Remove.class, KeyCommand.Passwd.class
        })
final class KeyCommand {
    /** Opens the repository with the current password, and then acts. */
    abstract static class Action extends ReportingCommand {
        abstract void act(Passwords passwords, Passwords.Unlocked current) throws IOException;

        @Override
        public final Integer call() throws IOException {
            try (Store store = openStore()) {
                var passwords = new Passwords(store);
                act(passwords, passwords.unlock(password()));
            }
            return Kerf.DONE;
        }

        final void report(String verb, String key) throws IOException {
            if (json) {
                context().out().json(Json.object(out -> out.writeStringField("id", key)));
            } else {
                context().out().line(verb + " key " + key);
            }
        }
    }

    /** An action that takes a new password. */
    abstract static class Choosing extends Action {
        @Option(
                names = "--new-password-file",
                paramLabel = "FILE",
                description = "The new password. Default: KERF_NEW_PASSWORD_FILE, KERF_NEW_PASSWORD, or a prompt.")
        @Nullable
        Path newPasswordFile;

        final String newPassword() throws IOException {
            return new PasswordSource(context(), newPasswordFile, "--new-password-file", "KERF_NEW_PASSWORD")
                    .givenOrChosen();
        }
    }

    @Command(name = "list", description = "List the keys.")
    static final class ListKeys extends Action {
        @Override
        void act(Passwords passwords, Passwords.Unlocked current) throws IOException {
            List<Passwords.Key> keys = passwords.list();
            if (json) {
                context().out().json(Json.array(out -> {
                    for (Passwords.Key key : keys) {
                        out.writeStartObject();
                        out.writeStringField("id", key.name());
                        out.writeStringField(
                                "created",
                                key.file() == null ? null : key.file().created().toString());
                        out.writeBooleanField("current", key.name().equals(current.keyName()));
                        out.writeEndObject();
                    }
                }));
                return;
            }
            var rows = new ArrayList<>(List.of(List.of("ID", "Created", "")));
            for (Passwords.Key key : keys) {
                String unusable = key.isOfLaterVersion() ? "by a newer Kerf" : "damaged";
                String created =
                        key.file() == null ? unusable : Times.show(key.file().created());
                rows.add(List.of(key.name(), created, key.name().equals(current.keyName()) ? "in use" : ""));
            }
            context().out().table(rows);
        }
    }

    @Command(name = "add", description = "Let a further password open the repository.")
    static final class Add extends Choosing {
        @Override
        void act(Passwords passwords, Passwords.Unlocked current) throws IOException {
            report("Added", passwords.add(current.keyring(), newPassword()));
        }
    }

    @Command(name = "remove", description = "Remove a key other than the one in use.")
    static final class Remove extends Action {
        @Parameters(paramLabel = "ID", description = "The start of the key's ID.")
        String prefix;

        @Override
        void act(Passwords passwords, Passwords.Unlocked current) throws IOException {
            report("Removed", passwords.remove(current, prefix));
        }
    }

    @Command(name = "passwd", description = "Change the password in use. The old key goes once the new one has opened.")
    static final class Passwd extends Choosing {
        @Override
        void act(Passwords passwords, Passwords.Unlocked current) throws IOException {
            String chosen = newPassword();
            report("The password is changed; it now opens", passwords.change(current, password(), chosen));
            if (!chosen.equals(password()) && oldPasswordOpens(passwords)) {
                context().note("A key with other secrets was left as it is; keep the old password for its snapshots.");
            } else if (hasGeneratedPassword() && holdsOldPassword(generatedPassword())) {
                context()
                        .note(generatedPassword()
                                + " still holds the old password; put the new one there, or delete it.");
            }
        }

        private boolean oldPasswordOpens(Passwords passwords) throws IOException {
            try {
                passwords.unlock(password());
                return true;
            } catch (WrongPasswordException asExpected) {
                return false;
            }
        }

        private boolean holdsOldPassword(Path file) {
            try {
                return PasswordSource.read(file).equals(password());
            } catch (IOException emptied) {
                // The change is made, and must not look failed.
                return false;
            }
        }
    }
}
