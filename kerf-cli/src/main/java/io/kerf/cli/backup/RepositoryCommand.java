package io.kerf.cli.backup;

import io.kerf.backup.Passwords;
import io.kerf.backup.Repository;
import io.kerf.backup.Workers;
import io.kerf.cli.KerfCommand;
import io.kerf.keys.Keyring;
import io.kerf.store.Store;
import io.kerf.store.local.StoreConfig;
import io.kerf.text.Escape;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that works on a repository: the options that name it and its password, and the ways to open it. */
abstract class RepositoryCommand extends KerfCommand {
    @Option(
            names = {"-r", "--repo"},
            paramLabel = "REPO",
            description = "A folder, s3://BUCKET/PREFIX or kerf://HOST:PORT[,HOST:PORT]."
                    + " Default: KERF_REPO, else kerf/repository in XDG_DATA_HOME.")
    @Nullable
    String repo;

    @Option(
            names = "--password-file",
            paramLabel = "FILE",
            description =
                    "A file whose first line is the password. Default: KERF_PASSWORD_FILE, KERF_PASSWORD, or a prompt.")
    @Nullable
    Path passwordFile;

    private @Nullable String password;
    private @Nullable Location location;

    final Location location() {
        if (location == null) {
            String named = named();
            location = named == null ? defaultLocation() : Location.parse(named, context());
        }
        return location;
    }

    /** Whether no repository was named and the default one has yet to be made. */
    final boolean isFirstUse() {
        return named() == null && !defaultLocation().exists();
    }

    final Store openStore() throws IOException {
        if (isFirstUse()) {
            throw new IOException(
                    "there is no repository yet; make a first snapshot with 'kerf backup', or name one with --repo");
        }
        return location().openStore();
    }

    final Repository open() throws IOException {
        return open(location(), openStore(), this::password);
    }

    /** Takes over the store. */
    static Repository open(Location location, Store store, Workers.Task<String> password) throws IOException {
        Workers workers = Workers.onAllCores();
        // Opening the catalog takes about as long as checking the password, so do both at once.
        CompletableFuture<?> warmUp = workers.blocking(store::snapshots);
        try {
            return location.withKeys(
                    store, new Passwords(store).unlock(password.run()).keyring(), workers);
        } catch (IOException | RuntimeException failure) {
            Workers.settle(warmUp);
            store.close();
            throw failure;
        }
    }

    final Keyring create(Location location, StoreConfig config) throws IOException {
        return location.create(config, this::firstPassword);
    }

    final String password() throws IOException {
        if (password == null) {
            Optional<String> given = passwordSource().given();
            password = given.isPresent()
                    ? given.get()
                    : hasGeneratedPassword()
                            ? PasswordSource.read(generatedPassword())
                            : passwordSource()
                                    .givenOrAsked("Password for "
                                            + Escape.forTerminal(location().toString()) + ": ");
        }
        return password;
    }

    final PasswordSource passwordSource() {
        return new PasswordSource(context(), passwordFile, "--password-file", "KERF_PASSWORD");
    }

    final Path generatedPassword() {
        return context().configFolder().resolve("password");
    }

    final boolean hasGeneratedPassword() {
        return isDefault() && Files.exists(generatedPassword());
    }

    final FolderLocation defaultLocation() {
        return new FolderLocation(context().dataFolder().resolve("repository"));
    }

    private String firstPassword() throws IOException {
        if (!isDefault()
                || passwordSource().given().isPresent()
                || (context().terminal().showsErrors() && !hasGeneratedPassword())) {
            return passwordSource().givenOrChosen();
        }
        if (!hasGeneratedPassword()) {
            PasswordSource.generate(generatedPassword());
        }
        context().note("The repository's password is in " + generatedPassword());
        context().note("Keep a copy of that file somewhere else: without it, nothing can be restored.");
        return PasswordSource.read(generatedPassword());
    }

    private boolean isDefault() {
        return location()
                .folder()
                .map(folder -> folder.toAbsolutePath().normalize())
                .equals(Optional.of(defaultLocation().path().toAbsolutePath().normalize()));
    }

    private @Nullable String named() {
        return repo != null ? repo : context().variable("KERF_REPO");
    }
}
