package io.kerf.keys.attest.dcap;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** Intel's rules for finding a platform, its TDX module and its quoting enclave in the signed documents. */
final class TcbRules {
    private static final int COMPONENTS = 16;
    private static final int MODULE_SECURITY_VERSION = 0;
    private static final int MODULE_MAJOR_VERSION = 1;

    private TcbRules() {}

    static TcbLevel ofPlatform(Fields info, PlatformCertificate platform, Report report) throws AttestationException {
        require(info.number("version") == 3, "the TCB info is not of version 3");
        require(info.number("tcbType") == 0, "the TCB info is not of type 0");
        require(
                info.text("id").equals(report.technology()),
                "the TCB info is for " + info.text("id") + ", and the quote is from " + report.technology());
        require(
                Arrays.equals(info.hex("fmspc", 6), platform.fmspc())
                        && Arrays.equals(info.hex("pceId", 2), platform.pceId()),
                "the collateral is for another platform; the quote needs FMSPC "
                        + HexFormat.of().formatHex(platform.fmspc()) + " and PCE ID "
                        + HexFormat.of().formatHex(platform.pceId()));
        // Intel lists the levels from best to worst.
        for (Fields level : info.objects("tcbLevels")) {
            Fields tcb = level.object("tcb");
            if (reaches(platform.components(), tcb.objects("sgxtcbcomponents"), 0)
                    && platform.pceVersion() >= tcb.number("pcesvn")) {
                if (!(report instanceof Report.TrustDomain domain)) {
                    return TcbLevel.of(level);
                }
                int[] versions = domain.securityVersions();
                // A module that states its major version is judged by its own identity instead.
                int first = versions[MODULE_MAJOR_VERSION] == 0 ? 0 : 2;
                if (reaches(versions, tcb.objects("tdxtcbcomponents"), first)) {
                    return TcbLevel.of(level).and(ofModule(info, domain));
                }
            }
        }
        throw new AttestationException("the platform is below every TCB level that Intel lists");
    }

    static TcbLevel ofQuotingEnclave(Fields identity, Report.Enclave enclave, Report quoted)
            throws AttestationException {
        require(identity.number("version") == 2, "the quoting enclave's identity is not of version 2");
        String id = quoted instanceof Report.TrustDomain ? "TD_QE" : "QE";
        require(identity.text("id").equals(id), "the quoting enclave's identity is not that of " + id);
        require(
                Arrays.equals(identity.hex("mrsigner", 32), enclave.signer()),
                "the quoting enclave has another signer");
        require(identity.number("isvprodid") == enclave.productId(), "the quoting enclave is another product");
        require(matches(identity, "miscselect", enclave.miscSelect()), "the quoting enclave has another MISCSELECT");
        require(matches(identity, "attributes", enclave.attributes()), "the quoting enclave has other attributes");
        return byVersion(identity, enclave.securityVersion(), "the quoting enclave");
    }

    private static TcbLevel ofModule(Fields info, Report.TrustDomain domain) throws AttestationException {
        int[] versions = domain.securityVersions();
        if (versions[MODULE_MAJOR_VERSION] == 0) {
            checkModule(info.object("tdxModule"), domain);
            return new TcbLevel(TcbStatus.UP_TO_DATE, List.of());
        }
        String id = "TDX_" + HexFormat.of().withUpperCase().toHexDigits((byte) versions[MODULE_MAJOR_VERSION]);
        for (Fields identity : info.objects("tdxModuleIdentities")) {
            if (identity.text("id").equalsIgnoreCase(id)) {
                checkModule(identity, domain);
                return byVersion(identity, versions[MODULE_SECURITY_VERSION], "the TDX module");
            }
        }
        throw new AttestationException("the TCB info does not know the TDX module " + id);
    }

    private static void checkModule(Fields identity, Report.TrustDomain domain) throws AttestationException {
        require(
                Arrays.equals(identity.hex("mrsigner", 48), domain.moduleSigner()),
                "the TDX module has another signer");
        require(matches(identity, "attributes", domain.moduleAttributes()), "the TDX module has other attributes");
    }

    private static TcbLevel byVersion(Fields identity, int version, String what) throws AttestationException {
        for (Fields level : identity.objects("tcbLevels")) {
            if (version >= level.object("tcb").number("isvsvn")) {
                return TcbLevel.of(level);
            }
        }
        throw new AttestationException(what + " is below every TCB level that Intel lists");
    }

    private static boolean reaches(int[] versions, List<Fields> needed, int first) throws AttestationException {
        require(needed.size() == COMPONENTS, "a level in the TCB info does not have " + COMPONENTS + " components");
        for (int i = first; i < COMPONENTS; i++) {
            if (versions[i] < needed.get(i).number("svn")) {
                return false;
            }
        }
        return true;
    }

    /** Compares the bits that the field's mask selects. */
    private static boolean matches(Fields identity, String field, byte[] actual) throws AttestationException {
        byte[] masked = identity.hex(field + "Mask", actual.length);
        for (int i = 0; i < masked.length; i++) {
            masked[i] &= actual[i];
        }
        return Arrays.equals(masked, identity.hex(field, actual.length));
    }
}
