package io.kerf.keys.attest.standin;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import io.kerf.keys.attest.Platform;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/**
 * A folder that behaves like Gramine's /dev/attestation, for this process or another. The file {@code quote} is a named
 * pipe, which a thread here fills whenever someone opens it. As in Gramine, one folder serves one process at a time.
 */
public final class StandInDevice implements AutoCloseable {
    private final Path folder;
    private final Path quote;
    private final UnaryOperator<byte[]> quoter;
    private final AtomicInteger quotesIssued = new AtomicInteger();
    private final Thread server;
    private volatile boolean isClosed;

    StandInDevice(Path folder, byte[] sealingKey, UnaryOperator<byte[]> quoter) throws IOException {
        this.folder = folder.toAbsolutePath();
        this.quoter = quoter;
        quote = folder.resolve("quote");
        Files.write(Files.createDirectories(folder.resolve("keys")).resolve("_sgx_mrenclave"), sealingKey);
        Files.writeString(folder.resolve("attestation_type"), "dcap");
        Files.write(folder.resolve("user_report_data"), new byte[64]);
        replacePipe();
        server = Thread.ofPlatform().daemon().name("stand-in-quotes").start(this::serve);
    }

    /** What to add to the environment of a process that should use this device. */
    public Map<String, String> environment() {
        return Map.of(Platform.FOLDER_VARIABLE, folder.toString());
    }

    public Platform platform() throws IOException {
        return Platform.open(environment());
    }

    public int quotesIssued() {
        return quotesIssued.get();
    }

    @Override
    public void close() throws IOException {
        isClosed = true;
        try {
            while (server.isAlive()) {
                // Opening a pipe for both directions never blocks, and frees the thread that waits for a reader.
                try (var _ = new RandomAccessFile(quote.toFile(), "rw")) {
                    server.join(Duration.ofMillis(50));
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        Files.deleteIfExists(quote);
    }

    private void serve() {
        while (!isClosed) {
            try (var reader = new FileOutputStream(quote.toFile())) {
                if (!isClosed) {
                    // Otherwise the next turn could meet the same reader, which would get two quotes.
                    replacePipe();
                    quotesIssued.incrementAndGet();
                    answer(reader, quoter.apply(Files.readAllBytes(folder.resolve("user_report_data"))));
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private static void answer(FileOutputStream reader, byte[] quote) {
        try {
            reader.write(quote);
        } catch (IOException readerWasStopped) {
            // Tests stop processes at any moment, and the next one still needs quotes.
        }
    }

    private void replacePipe() throws IOException {
        Path next = folder.resolve("next-quote");
        if (new ProcessBuilder("mkfifo", next.toString())
                        .start()
                        .onExit()
                        .join()
                        .exitValue()
                != 0) {
            throw new IOException("mkfifo could not make " + next);
        }
        Files.move(next, quote, ATOMIC_MOVE);
    }
}
