package io.kerf.keys.attest.dcap;

import io.kerf.keys.Digests;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** The one key that all chains must end in, as the hexadecimal SHA-256 of its X.509 encoding. */
public record TrustedRoot(String keyHash) {
    /** Intel SGX Root CA, which also stands behind TDX. */
    public static final TrustedRoot INTEL =
            new TrustedRoot("a0af031289f5d5d4132f9186068a7fc13628633ba235777472e29b6b6c67a49e");

    public TrustedRoot {
        keyHash = keyHash.toLowerCase(Locale.ROOT);
        if (!keyHash.matches("[0-9a-f]{64}")) {
            throw new IllegalArgumentException("the hash of a root's key has 64 hexadecimal digits");
        }
    }

    public static TrustedRoot of(X509Certificate root) {
        byte[] key = root.getPublicKey().getEncoded();
        return new TrustedRoot(HexFormat.of().formatHex(Digests.sha256().digest(key)));
    }

    /** From one certificate, in PEM or DER. */
    public static TrustedRoot read(Path file) throws IOException {
        byte[] bytes = SmallFile.read(file, 64 << 10);
        if (Certificates.startsLikeDer(bytes)) {
            return of(Certificates.parse(bytes, file.toString()));
        }
        List<X509Certificate> all = Certificates.parseChain(SmallFile.decode(bytes, file), file.toString());
        AttestationException.require(all.size() == 1, file + " holds several certificates; name the root alone");
        return of(all.getFirst());
    }

    @Override
    public String toString() {
        return equals(INTEL) ? "Intel's root" : "the named root " + keyHash;
    }
}
