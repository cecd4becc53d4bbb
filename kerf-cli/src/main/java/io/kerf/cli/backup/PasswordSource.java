package io.kerf.cli.backup;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.kerf.cli.Context;
import io.kerf.keys.Secret;
import io.kerf.store.blob.LocalDisk;
import io.kerf.text.Failures;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where a password comes from: a flag's file, the variable with "_FILE" added, the variable, or the terminal. Spaces
 * around a password never count, since an editor or a shell adds them unseen.
 */
record PasswordSource(Context context, @Nullable Path file, String flag, String variable) {
    /** The password, if one was given without asking. */
    Optional<String> given() throws IOException {
        Optional<Path> named = namedFile();
        if (named.isPresent()) {
            return Optional.of(read(named.get()));
        }
        String value = context.variable(variable);
        return value == null ? Optional.empty() : Optional.of(checked(value, variable));
    }

    Optional<Path> namedFile() {
        return Optional.ofNullable(file)
                .or(() -> Optional.ofNullable(context.variable(variable + "_FILE"))
                        .map(Path::of));
    }

    String givenOrAsked(String prompt) throws IOException {
        Optional<String> given = given();
        return given.isPresent() ? given.get() : ask(prompt);
    }

    /** For a password that is being chosen, and so is typed twice. */
    String givenOrChosen() throws IOException {
        Optional<String> given = given();
        if (given.isPresent()) {
            return given.get();
        }
        String password = ask("Choose a password (without it, nothing can be restored): ");
        if (!password.equals(ask("Type it again: "))) {
            throw new IOException("the two passwords differ, so nothing was changed; try again");
        }
        return password;
    }

    static String read(Path file) throws IOException {
        try (TextFile text = TextFile.open(file)) {
            TextFile.Line first = text.next();
            return checked(first == null ? "" : first.text(), file.toString());
        } catch (FileSystemException failure) {
            throw new IOException("cannot read the password file " + file + ": " + Failures.reason(failure), failure);
        }
    }

    /** Durably creates a file with a random password that only this user can read, unless there is one. */
    static void generate(Path file) throws IOException {
        Path folder = Files.createDirectories(file.resolveSibling(""));
        Path aside = folder.getFileSystem().supportedFileAttributeViews().contains("posix")
                ? Files.createTempFile(
                        folder,
                        "password",
                        "",
                        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))
                : Files.createTempFile(folder, "password", "");
        try {
            var disk = new LocalDisk(folder);
            String name = aside.getFileName().toString();
            disk.write(name, (HexFormat.of().formatHex(Secret.random().toBytes(), 0, 20) + "\n").getBytes(US_ASCII));
            disk.syncFile(name);
            // Unlike a rename, this cannot replace a password that another process has just begun to use.
            Files.createLink(file, aside);
            for (Path level = folder.toAbsolutePath();
                    level != null && Files.isWritable(level);
                    level = level.getParent()) {
                new LocalDisk(level).syncFolder("");
            }
        } finally {
            Files.deleteIfExists(aside);
        }
    }

    private String ask(String prompt) throws IOException {
        if (!context.terminal().showsErrors()) {
            throw new IOException("no password was given and there is no terminal to ask on; use " + flag + ", "
                    + variable + "_FILE or " + variable);
        }
        return checked(context.terminal().askSecret(prompt), "what you typed");
    }

    private static String checked(String password, String where) throws IOException {
        if (password.isBlank()) {
            throw new IOException("the password in " + where + " is empty");
        }
        if (password.indexOf(0xFFFD) >= 0) {
            throw new IOException("the password in " + where + " is not valid UTF-8; give it in a UTF-8 file");
        }
        return password.strip();
    }
}
