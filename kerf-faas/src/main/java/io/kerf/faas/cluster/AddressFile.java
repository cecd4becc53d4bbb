package io.kerf.faas.cluster;

import io.kerf.remote.rpc.Address;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** An address that is remembered from one run to the next. */
public record AddressFile(Path file) {
    public Optional<Address> read() throws IOException {
        try {
            return Files.exists(file)
                    ? Optional.of(Address.parse(TextFile.text(file).strip()))
                    : Optional.empty();
        } catch (IllegalArgumentException e) {
            throw new IOException(file + ": " + e.getMessage(), e);
        }
    }

    public void write(Address address) throws IOException {
        PrivateFiles.write(file, address + "\n");
    }
}
