<?xml version="1.0" encoding="UTF-8"?>
<!-- A call that a radio answers, and the caller ends. The keys say what kind it is. -->
<scenario name="call-to-radio">
  <send retrans="500"><![CDATA[
    INVITE [psi] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <[asserted]>;tag=[pid]
    To: <[psi]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    P-Asserted-Identity: <[asserted]>
    P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
    Contact: <sip:session@[local_ip]:[local_port]>;+g.3gpp.mcptt[focus]
    Supported: timer
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio 30000 RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application 30002 udp MCPTT
    a=fmtp:MCPTT mc_priority=5

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>[params]</mcptt-Params></mcpttinfo>
    [parts]--part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="m=audio [1-9][0-9]* RTP/AVP 97" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <[asserted]>;tag=[pid]
    To: <[psi]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <[asserted]>;tag=[pid]
    To: <[psi]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <Reference variables="seen"/>
</scenario>
