package io.kerf.keys.attest;

import static io.kerf.keys.attest.dcap.AttestationException.require;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Quote;
import io.kerf.keys.attest.dcap.SmallFile;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Map;
import javax.crypto.KDF;
import javax.crypto.spec.HKDFParameterSpec;

/** The enclave that this process runs in, through Gramine's /dev/attestation. Thread-safe. */
public final class Platform {
    /** Names a folder with the same files, for tests. Inside Gramine it has no effect. */
    public static final String FOLDER_VARIABLE = "KERF_ATTESTATION_FOLDER";

    private static final int SEALING_KEY_BYTES = 16;

    /** A process has one buffer for report data, whatever the number of these objects. */
    private static final Object QUOTING = new Object();

    private final Path folder;

    private Platform(Path folder) {
        this.folder = folder;
    }

    /** Fails with one line that says what is missing. */
    public static Platform open(Map<String, String> environment) throws IOException {
        return open(Path.of("/dev/attestation"), environment);
    }

    static Platform open(Path device, Map<String, String> environment) throws IOException {
        String other = environment.getOrDefault(FOLDER_VARIABLE, "");
        // A host that could redirect a real enclave would choose its sealing key.
        Path folder = other.isEmpty() || Files.exists(device) ? device : Path.of(other);
        Path type = folder.resolve("attestation_type");
        require(
                Files.exists(type),
                "attestation needs an SGX enclave, but " + type
                        + " is missing; run this under gramine-sgx on SGX hardware");
        String scheme = new String(SmallFile.read(type, 64), US_ASCII).trim();
        require(
                scheme.equals("dcap"),
                "this enclave's attestation type is '" + scheme
                        + "'; its manifest needs sgx.remote_attestation = \"dcap\"");
        return new Platform(folder);
    }

    /** Not public: whoever can choose the report data can pass for the enclave. */
    byte[] quote(byte[] reportData) throws AttestationException {
        byte[] quote;
        try {
            synchronized (QUOTING) {
                Files.write(folder.resolve("user_report_data"), reportData, StandardOpenOption.WRITE);
                quote = SmallFile.read(folder.resolve("quote"), Quote.MAX_BYTES);
            }
        } catch (IOException e) {
            throw new AttestationException(
                    "the platform gave no quote (" + Failures.describe(e) + "); check that its AESM service runs", e);
        }
        require(Arrays.equals(Quote.parse(quote).report().data(), reportData), "the platform quoted other report data");
        return quote;
    }

    /** A key that only this exact build on this machine can derive. */
    Secret sealingKey(String purpose) throws IOException {
        Path file = folder.resolve("keys/_sgx_mrenclave");
        require(Files.exists(file), "sealing needs " + file + ", which is missing");
        byte[] key = SmallFile.read(file, SEALING_KEY_BYTES);
        require(key.length == SEALING_KEY_BYTES, file + " does not hold a key of " + SEALING_KEY_BYTES + " bytes");
        try {
            return Secret.of(KDF.getInstance("HKDF-SHA256")
                    .deriveData(HKDFParameterSpec.ofExtract()
                            .addIKM(key)
                            .addSalt("kerf sealing 1".getBytes(UTF_8))
                            .thenExpand(purpose.getBytes(UTF_8), Secret.BYTES)));
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
