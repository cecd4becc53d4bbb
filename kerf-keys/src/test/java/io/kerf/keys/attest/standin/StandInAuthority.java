package io.kerf.keys.attest.standin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import io.kerf.keys.attest.dcap.TrustedRoot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.bouncycastle.crypto.digests.SHA256Digest;

/**
 * Plays Intel under a root of its own. Its collateral is valid from a day before the given time until 30 days after.
 * Security version 5 is UpToDate, 4 SWHardeningNeeded, 3 ConfigurationNeeded, 2 OutOfDate and 1 Revoked; quoting
 * enclaves and TDX modules have only 5, 2 and 1. Tests may change the public fields before asking for collateral.
 */
public final class StandInAuthority {
    static final String FMSPC = "00112233aabb";
    static final String QUOTING_ENCLAVE_SIGNER = "51".repeat(32);

    private static final List<String> STATUSES =
            List.of("", "Revoked", "OutOfDate", "ConfigurationNeeded", "SWHardeningNeeded", "UpToDate");

    public final Instant from;
    public final Instant until;
    public final Issuer root;
    public final Issuer platformAuthority;
    public final List<Issuer> revokedByRoot = new ArrayList<>();
    public final List<Issuer> revokedPlatforms = new ArrayList<>();
    public final ObjectNode tcbInfo;
    public final ObjectNode quotingEnclaveIdentity;
    public Issuer tcbSigner;

    final boolean isTdx;

    private StandInAuthority(Instant now, boolean isTdx) {
        this.isTdx = isTdx;
        from = now.truncatedTo(ChronoUnit.SECONDS).minus(Duration.ofDays(1));
        until = from.plus(Duration.ofDays(31));
        root = Issuer.root("Kerf Test SGX Root CA", from.minus(Duration.ofDays(1)));
        platformAuthority = root.issue("Kerf Test SGX PCK Platform CA", true);
        tcbSigner = root.issue("Kerf Test SGX TCB Signing", false);
        tcbInfo = newTcbInfo();
        quotingEnclaveIdentity = document(isTdx ? "TD_QE" : "QE", 2)
                .put("miscselect", "00000000")
                .put("miscselectMask", "FFFFFFFF")
                .put("attributes", "11" + "00".repeat(15))
                .put("attributesMask", "FB" + "FF".repeat(7) + "00".repeat(8))
                .put("mrsigner", QUOTING_ENCLAVE_SIGNER)
                .put("isvprodid", 1);
        addLevels(quotingEnclaveIdentity, "QE");
    }

    public static StandInAuthority sgx(Instant now) {
        return new StandInAuthority(now, false);
    }

    public static StandInAuthority tdx(Instant now) {
        return new StandInAuthority(now, true);
    }

    /** An up-to-date machine. */
    public StandInMachine newMachine() {
        return new StandInMachine(this, 5, 5);
    }

    public StandInMachine newMachine(int lastComponentVersion, int pceVersion) {
        return new StandInMachine(this, lastComponentVersion, pceVersion);
    }

    public TrustedRoot trustedRoot() {
        return new TrustedRoot(
                HexFormat.of().formatHex(sha256(root.keys().getPublic().getEncoded())));
    }

    public Path writeRoot(Path file) throws IOException {
        return Files.writeString(file, root.chain());
    }

    public Path writeCollateral(Path file) throws IOException {
        return Files.writeString(file, collateralJson().toString());
    }

    public Collateral collateral() throws AttestationException {
        return Collateral.parse(collateralJson().toString());
    }

    public ObjectNode collateralJson() {
        HexFormat hex = HexFormat.of();
        ObjectNode all = JsonNodeFactory.instance
                .objectNode()
                .put("root_ca_crl", hex.formatHex(root.revocationList(revokedByRoot, from, until)))
                .put("pck_crl", hex.formatHex(platformAuthority.revocationList(revokedPlatforms, from, until)))
                .put("pck_crl_issuer_chain", platformAuthority.chain());
        addSigned(all, "tcb_info", tcbInfo.toString());
        addSigned(all, "qe_identity", quotingEnclaveIdentity.toString());
        return all;
    }

    /** Signs any text, so that tests can reach the parsers behind the signature. */
    public void addSigned(ObjectNode collateral, String name, String text) {
        byte[] signature = Issuer.signRaw(tcbSigner.keys(), text.getBytes(UTF_8));
        collateral
                .put(name, text)
                .put(name + "_signature", HexFormat.of().formatHex(signature))
                .put(name + "_issuer_chain", tcbSigner.chain());
    }

    static byte[] sha256(byte[]... parts) {
        var digest = new SHA256Digest();
        for (byte[] part : parts) {
            digest.update(part, 0, part.length);
        }
        byte[] hash = new byte[32];
        digest.doFinal(hash, 0);
        return hash;
    }

    private ObjectNode newTcbInfo() {
        ObjectNode info = document(isTdx ? "TDX" : "SGX", 3)
                .put("fmspc", FMSPC)
                .put("pceId", "0000")
                .put("tcbType", 0);
        ArrayNode levels = info.putArray("tcbLevels");
        for (int version = 5; version > 0; version--) {
            ObjectNode tcb = addLevel(levels, version, "PLATFORM").put("pcesvn", version);
            for (int i = 0; i < 16; i++) {
                tcb.withArray("sgxtcbcomponents").addObject().put("svn", version);
                if (isTdx) {
                    tcb.withArray("tdxtcbcomponents").addObject().put("svn", i == 1 ? 0 : version);
                }
            }
        }
        if (isTdx) {
            ObjectNode module = info.putObject("tdxModule")
                    .put("mrsigner", "00".repeat(48))
                    .put("attributes", "00".repeat(8))
                    .put("attributesMask", "FF".repeat(8));
            for (String id : List.of("TDX_0A", "TDX_01")) {
                ObjectNode identity = module.deepCopy().put("id", id);
                addLevels(identity, id);
                info.withArray("tdxModuleIdentities").add(identity);
            }
        }
        return info;
    }

    private ObjectNode document(String id, int version) {
        return JsonNodeFactory.instance
                .objectNode()
                .put("id", id)
                .put("version", version)
                .put("issueDate", from.toString())
                .put("nextUpdate", until.toString())
                .put("tcbEvaluationDataNumber", 1);
    }

    private static void addLevels(ObjectNode identity, String part) {
        for (int version : new int[] {5, 2, 1}) {
            addLevel(identity.withArray("tcbLevels"), version, part).put("isvsvn", version);
        }
    }

    private static ObjectNode addLevel(ArrayNode levels, int version, String part) {
        ObjectNode level = levels.addObject().put("tcbStatus", STATUSES.get(version));
        if (version < 5) {
            level.putArray("advisoryIDs").add(part + "-" + version);
        }
        return level.putObject("tcb");
    }
}
