<?xml version="1.0" encoding="UTF-8"?>
<!-- An ordinary chat call. The fields are the user, the group, and the two media ports. -->
<scenario name="chat-call">
  <send retrans="500"><![CDATA[
    INVITE sip:controlling@iwf.example SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    From: <sip:participating@mcptt.example>;tag=[pid]-[call_number]
    To: <sip:controlling@iwf.example>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Contact: <sip:participating@[local_ip]:[local_port]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    P-Asserted-Identity: <sip:[field0]@mcptt.example>
    P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
    Allow: INVITE, ACK, CANCEL, BYE, MESSAGE, OPTIONS, NOTIFY, PRACK, UPDATE, REFER, INFO
    Supported: 100rel, timer
    Session-Expires: 1800
    Resource-Priority: mcpttp.7
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [field2] RTP/AVP 97 0
    i=speech
    a=rtpmap:97 AMR-WB/16000
    a=fmtp:97 mode-change-capability=2;max-red=0
    a=rtpmap:0 PCMU/8000
    a=ptime:20
    a=maxptime:240
    m=application [field3] udp MCPTT
    a=fmtp:MCPTT mc_queueing;mc_priority=5

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <?xml version="1.0" encoding="UTF-8"?>
    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0">
    <mcptt-Params>
    <session-type>chat</session-type>
    <mcptt-request-uri type="Normal"><mcpttURI>sip:[field1]@iwf.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id type="Normal"><mcpttURI>sip:[field0]@mcptt.example</mcpttURI></mcptt-calling-user-id>
    <mcptt-client-id type="Normal"><mcpttString>urn:uuid:00000000-0000-4000-8000-000000000001</mcpttString></mcptt-client-id>
    </mcptt-Params>
    </mcpttinfo>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true"/>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    From: <sip:participating@mcptt.example>;tag=[pid]-[call_number]
    To: <sip:controlling@iwf.example>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    From: <sip:participating@mcptt.example>;tag=[pid]-[call_number]
    To: <sip:controlling@iwf.example>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
</scenario>
