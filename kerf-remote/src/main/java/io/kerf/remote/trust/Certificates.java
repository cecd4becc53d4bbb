package io.kerf.remote.trust;

import io.kerf.store.ObjectId;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;

/** P-256 keys and X.509 certificates to and from bytes, with the JDK alone. */
public final class Certificates {
    private Certificates() {}

    public static KeyPair newKeyPair() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            return generator.generateKeyPair();
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** The key pair in a file, which is created first if there is none. */
    public static KeyPair keyPairIn(Path file) throws IOException {
        if (Files.notExists(file)) {
            KeyPair keys = newKeyPair();
            PrivateFiles.write(
                    file,
                    Pem.encode("PRIVATE KEY", keys.getPrivate().getEncoded())
                            + Pem.encode("PUBLIC KEY", keys.getPublic().getEncoded()));
        }
        return Pem.read(file, blocks -> new KeyPair(publicKey(blocks.get("PUBLIC KEY", 0)), privateKey(blocks)));
    }

    public static PublicKey publicKey(byte[] encoded) throws GeneralSecurityException {
        return KeyFactory.getInstance("EC").generatePublic(new X509EncodedKeySpec(encoded));
    }

    public static X509Certificate parse(byte[] encoded) throws CertificateException {
        return (X509Certificate)
                CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(encoded));
    }

    public static byte[] encode(X509Certificate certificate) {
        try {
            return certificate.getEncoded();
        } catch (CertificateException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** The SHA-256 of a certificate, in hexadecimal. */
    public static String pinOf(X509Certificate certificate) {
        return ObjectId.ofContent(encode(certificate)).toString();
    }

    /** The same for the first certificate in a PEM file. */
    public static String pinIn(Path file) throws IOException {
        return Pem.read(file, blocks -> pinOf(parse(blocks.get("CERTIFICATE", 0))));
    }

    /** What tells one certificate of an authority from all its others, in hexadecimal. */
    public static String serialOf(X509Certificate certificate) {
        return certificate.getSerialNumber().toString(16);
    }

    static PrivateKey privateKey(Pem blocks) throws GeneralSecurityException {
        return KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(blocks.get("PRIVATE KEY", 0)));
    }
}
