package io.kerf.keys.attest.standin;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.bouncycastle.util.Arrays.concatenate;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.Measurement;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.KeyPair;
import java.util.Arrays;
import java.util.HexFormat;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1EncodableVector;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.x500.X500Name;

/** Plays a processor and its quoting enclave. Tests may change the public fields before asking for a quote. */
public final class StandInMachine {
    public final Issuer certificate;
    /** The body of every quote, before its measurement and report data are filled in. */
    public final byte[] report;

    public final byte[] quotingEnclaveReport = new byte[384];
    public int quoteVersion;

    private final boolean isTdx;
    private final Secret fusedKey = Secret.random();
    private final KeyPair attestationKeys = Issuer.newKeys();

    StandInMachine(StandInAuthority authority, int lastComponentVersion, int pceVersion) {
        isTdx = authority.isTdx;
        quoteVersion = isTdx ? 4 : 3;
        var tcb = new ASN1EncodableVector();
        for (int i = 1; i <= 16; i++) {
            // 200 does not fit a signed byte.
            tcb.add(pair(".2." + i, new ASN1Integer(i == 16 ? lastComponentVersion : 200)));
        }
        tcb.add(pair(".2.17", new ASN1Integer(pceVersion)));
        var extension = new DERSequence(new ASN1Encodable[] {
            pair(".2", new DERSequence(tcb)),
            pair(".3", new DEROctetString(new byte[2])),
            pair(".4", new DEROctetString(hex(StandInAuthority.FMSPC)))
        });
        certificate = authority.platformAuthority.certify(
                new X500Name("CN=Kerf Test SGX PCK Certificate"), Issuer.newKeys(), false, extension);

        report = new byte[isTdx ? 584 : 384];
        if (isTdx) {
            Arrays.fill(report, 0, 16, (byte) 200);
            report[1] = 1;
        } else {
            report[48] = 0x05;
        }
        ByteBuffer.wrap(quotingEnclaveReport)
                .put(48, (byte) 0x15)
                .put(128, hex(StandInAuthority.QUOTING_ENCLAVE_SIGNER))
                .put(256, (byte) 1)
                .put(258, (byte) 5);
    }

    /** A made-up MRENCLAVE that depends on the name alone. */
    public static Measurement measurementOf(String program) {
        return new Measurement(HexFormat.of().formatHex(StandInAuthority.sha256(program.getBytes(US_ASCII))));
    }

    public void enterDebugMode() {
        report[isTdx ? 120 : 48] |= (byte) (isTdx ? 0x01 : 0x02);
    }

    /** Serves the files of /dev/attestation in the folder, for one process that has this measurement. */
    public StandInDevice device(Path folder, Measurement measurement) throws IOException {
        byte[] sealingKey = Arrays.copyOf(fusedKey.derive(measurement.hex()).toBytes(), 16);
        return new StandInDevice(folder, sealingKey, data -> quote(measurement, data));
    }

    public byte[] quote(Measurement measurement, byte[] reportData) {
        byte[] body = report.clone();
        ByteBuffer.wrap(body)
                .put(isTdx ? 136 : 64, hex(measurement.hex()))
                .put(body.length - 64, Arrays.copyOf(reportData, 64));
        byte[] header = ByteBuffer.allocate(48)
                .order(LITTLE_ENDIAN)
                .putShort((short) quoteVersion)
                .putShort((short) 2)
                .putInt(isTdx ? 0x81 : 0)
                .put(12, hex("939a7233f79c4ca9940a0db3957f0607"))
                .array();
        byte[] signed = concatenate(header, body);

        byte[] encodedKey = attestationKeys.getPublic().getEncoded();
        byte[] key = Arrays.copyOfRange(encodedKey, encodedKey.length - 64, encodedKey.length);
        byte[] authentication = new byte[32];
        byte[] enclave = quotingEnclaveReport.clone();
        ByteBuffer.wrap(enclave).put(320, StandInAuthority.sha256(key, authentication));
        byte[] certification = concatenate(
                enclave,
                Issuer.signRaw(certificate.keys(), enclave),
                concatenate(new byte[] {32, 0}, authentication),
                typed(5, (certificate.chain() + "\0").getBytes(US_ASCII)));
        return concatenate(
                signed,
                sized(concatenate(
                        Issuer.signRaw(attestationKeys, signed),
                        key,
                        quoteVersion == 4 ? typed(6, certification) : certification)));
    }

    private static byte[] typed(int type, byte[] data) {
        return concatenate(new byte[] {(byte) type, 0}, sized(data));
    }

    private static byte[] sized(byte[] data) {
        return ByteBuffer.allocate(4 + data.length)
                .order(LITTLE_ENDIAN)
                .putInt(data.length)
                .put(data)
                .array();
    }

    private static ASN1Encodable pair(String suffix, ASN1Encodable value) {
        return new DERSequence(new ASN1Encodable[] {new ASN1ObjectIdentifier(Issuer.SGX_EXTENSION + suffix), value});
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }
}
