<?xml version="1.0" encoding="UTF-8"?>
<!-- A client logs on, sets up a pre-established session, and makes and leaves an emergency call by REFER. -->
<scenario name="refer-client">
  <send retrans="500"><![CDATA[
    REGISTER sip:mcptt.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:unit1@mcptt.example>;tag=[pid]
    To: <sip:unit1@mcptt.example>
    Call-ID: register///[call_id]
    CSeq: 1 REGISTER
    Max-Forwards: 70
    Contact: <sip:unit1@[local_ip]:[local_port]>;+g.3gpp.mcptt
    P-Preferred-Identity: <sip:unit1@mcptt.example>
    Expires: 600
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <send retrans="500"><![CDATA[
    PUBLISH sip:participating@mcptt.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:unit1@mcptt.example>;tag=[pid]
    To: <sip:unit1@mcptt.example>
    Call-ID: settings///[call_id]
    CSeq: 2 PUBLISH
    Max-Forwards: 70
    Contact: <sip:unit1@[local_ip]:[local_port]>;+g.3gpp.mcptt
    P-Preferred-Identity: <sip:unit1@mcptt.example>
    P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
    Event: poc-settings
    Expires: 4294967295
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo><mcptt-Params><mcptt-access-token>[token]</mcptt-access-token><mcptt-client-id>sipp</mcptt-client-id></mcptt-Params></mcpttinfo>
    --part
    Content-Type: application/poc-settings+xml

    <poc-settings><entity id="e"><am-settings><answer-mode>automatic</answer-mode></am-settings></entity></poc-settings>
    --part--
  ]]></send>
  <recv response="200"/>
  <send retrans="500"><![CDATA[
    INVITE sip:pre-established@mcptt.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:unit1@mcptt.example>;tag=[pid]
    To: <sip:pre-established@mcptt.example>
    Call-ID: [call_id]
    CSeq: 3 INVITE
    Max-Forwards: 70
    Contact: <sip:unit1@[local_ip]:[local_port]>;+g.3gpp.mcptt
    P-Preferred-Identity: <sip:unit1@mcptt.example>
    Supported: timer
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [speech] RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application [floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=5
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200">
    <action>
      <ereg regexp="sip:pre-established-[^>]*" search_in="msg" check_it="true" assign_to="session"/>
      <ereg regexp="To: [^;]*;tag=([0-9a-f]+)" search_in="msg" check_it="true" assign_to="seen,tag"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [$session] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:unit1@mcptt.example>;tag=[pid]
    To: <sip:pre-established@mcptt.example>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 3 ACK
    Max-Forwards: 70
    Contact: <sip:unit1@[local_ip]:[local_port]>;+g.3gpp.mcptt
    P-Preferred-Identity: <sip:unit1@mcptt.example>
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    REFER [$session] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:unit1@mcptt.example>;tag=[pid]
    To: <[$session]>
    Call-ID: call///[call_id]
    CSeq: 4 REFER
    Max-Forwards: 70
    Contact: <sip:unit1@[local_ip]:[local_port]>;+g.3gpp.mcptt
    P-Preferred-Identity: <sip:unit1@mcptt.example>
    Target-Dialog: [call_id];local-tag=[pid];remote-tag=[$tag]
    Refer-Sub: false
    Supported: norefersub
    Resource-Priority: mcpttp.15
    Refer-To: <cid:list@sipp>
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/resource-lists+xml
    Content-ID: <list@sipp>

    <resource-lists><list><entry uri="sip:fire@iwf.example?body=%3Cmcpttinfo%3E%3Cmcptt-Params%3E%3Csession-type%3Eprearranged%3C%2Fsession-type%3E%3Cemergency-ind%3Etrue%3C%2Femergency-ind%3E%3Calert-ind%3Efalse%3C%2Falert-ind%3E%3C%2Fmcptt-Params%3E%3C%2Fmcpttinfo%3E"/></list></resource-lists>
    --part--
  ]]></send>
  <recv response="200">
    <action>
      <ereg regexp="Refer-Sub: false" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <recv request="INVITE">
    <action>
      <ereg regexp="Resource-Priority: mcpttp.15" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:unit1@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [speech] RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application [floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=5
  ]]></send>
  <recv request="ACK"/>
  <send retrans="500"><![CDATA[
    REFER [$session] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:unit1@mcptt.example>;tag=[pid]
    To: <[$session]>
    Call-ID: leave///[call_id]
    CSeq: 5 REFER
    Max-Forwards: 70
    Contact: <sip:unit1@[local_ip]:[local_port]>;+g.3gpp.mcptt
    P-Preferred-Identity: <sip:unit1@mcptt.example>
    Target-Dialog: [call_id];local-tag=[pid];remote-tag=[$tag]
    Refer-Sub: false
    Supported: norefersub
    Refer-To: <[$session];method=BYE>
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <recv request="INVITE">
    <action>
      <ereg regexp="Resource-Priority: mcpttp.7" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:unit1@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [speech] RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application [floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=5
  ]]></send>
  <recv request="ACK"/>
  <send retrans="500"><![CDATA[
    BYE [$session] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:unit1@mcptt.example>;tag=[pid]
    To: <sip:pre-established@mcptt.example>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 6 BYE
    Max-Forwards: 70
    Contact: <sip:unit1@[local_ip]:[local_port]>;+g.3gpp.mcptt
    P-Preferred-Identity: <sip:unit1@mcptt.example>
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <Reference variables="seen"/>
</scenario>
