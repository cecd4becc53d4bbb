package io.kerf.faas.node;

import io.kerf.faas.http.ApiClient;
import io.kerf.faas.http.Credentials;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;

/** The folder of a platform, through which its commands find it. */
public record NodeFolder(Path path) {
    private static final String FIRST_TENANT = "kerf";

    /** A client for the platform that runs here, as the first tenant in {@code auth}. */
    public ApiClient client() throws IOException {
        if (!Files.exists(endpointFile()) && (Files.isReadable(path) || !Files.exists(path))) {
            throw new IOException("no platform runs in " + path + "; start one with 'kerf faas up --dir " + path + "'");
        }
        String endpoint = TextFile.text(endpointFile()).strip();
        if (!endpoint.matches("http://[\\w.:\\[\\]-]+")) {
            throw new IOException(endpointFile() + " does not hold an address like http://127.0.0.1:3233");
        }
        return new ApiClient(URI.create(endpoint), readTenants().getFirst());
    }

    /** Creates the folder if need be, for its owner alone. */
    public void create() throws IOException {
        if (Files.exists(path) && !Files.isDirectory(path)) {
            throw new IOException(path + " is not a folder");
        }
        if (!Files.exists(path)) {
            Files.createDirectories(path);
            Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
        }
    }

    /** Creates the folder if need be, and holds it until the channel is closed. */
    public FileChannel lock() throws IOException {
        create();
        FileChannel channel =
                FileChannel.open(path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        boolean locked;
        try {
            locked = channel.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            locked = false;
        }
        if (!locked) {
            channel.close();
            throw new IOException("another platform already runs in " + path);
        }
        return channel;
    }

    /** Everything else lies in one subfolder, since the platform clears parts of it and the rest may be the user's. */
    public Path state() throws IOException {
        return Files.createDirectories(
                path.resolve("kerf-state"),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    }

    /** The tenants in {@code auth}, which is made with one if it does not exist. */
    public List<Credentials> tenants() throws IOException {
        if (!Files.exists(authFile())) {
            PrivateFiles.write(authFile(), Credentials.generate(FIRST_TENANT).line() + "\n");
        }
        return readTenants();
    }

    public void announce(URI endpoint) throws IOException {
        PrivateFiles.write(endpointFile(), endpoint + "\n");
    }

    public void withdraw() throws IOException {
        Files.deleteIfExists(endpointFile());
    }

    private List<Credentials> readTenants() throws IOException {
        var tenants = new ArrayList<Credentials>();
        for (TextFile.Line line : TextFile.lines(authFile())) {
            try {
                tenants.add(Credentials.parse(line.text()));
            } catch (IllegalArgumentException e) {
                throw new IOException(authFile() + ", line " + line.number() + ": " + e.getMessage(), e);
            }
        }
        if (tenants.isEmpty()) {
            throw new IOException(authFile() + " is empty; remove it to have a new key made");
        }
        return tenants;
    }

    private Path authFile() {
        return path.resolve("auth");
    }

    private Path endpointFile() {
        return path.resolve("endpoint");
    }
}
