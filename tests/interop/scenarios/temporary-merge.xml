<?xml version="1.0" encoding="UTF-8"?>
<!-- radio1 is speaking to radio2 in the chat group patrol when a partner merges the call, and then splits it. -->
<scenario name="temporary-merge">
  <send retrans="500"><![CDATA[
    INVITE sip:controlling@mcptt.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:participating@iwf.example>;tag=participating
    To: <sip:controlling@mcptt.example>
    Call-ID: listener///[call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Contact: <sip:participating@[local_ip]:[local_port]>;+g.3gpp.mcptt
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [speech] RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application [caller_floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=5

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>chat</session-type>
    <mcptt-request-uri><mcpttURI>sip:patrol@mcptt.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id><mcpttURI>sip:radio2@iwf.example</mcpttURI></mcptt-calling-user-id>
    </mcptt-Params></mcpttinfo>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="isfocus" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:participating@iwf.example>;tag=participating
    To: <sip:controlling@mcptt.example>[peer_tag_param]
    Call-ID: listener///[call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    INVITE sip:controlling@mcptt.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:participating@iwf.example>;tag=participating
    To: <sip:controlling@mcptt.example>
    Call-ID: caller///[call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Contact: <sip:participating@[local_ip]:[local_port]>;+g.3gpp.mcptt
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [speech] RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application [caller_floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=5;mc_implicit_request

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>chat</session-type>
    <mcptt-request-uri><mcpttURI>sip:patrol@mcptt.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id><mcpttURI>sip:radio1@iwf.example</mcpttURI></mcptt-calling-user-id>
    </mcptt-Params></mcpttinfo>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="mc_implicit_request" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:participating@iwf.example>;tag=participating
    To: <sip:controlling@mcptt.example>[peer_tag_param]
    Call-ID: caller///[call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    INVITE sip:controlling@mcptt.example SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:controlling@iwf.example>;tag=controlling
    To: <sip:controlling@mcptt.example>
    Call-ID: focus///[call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Contact: <sip:controlling@[local_ip]:[local_port]>;+g.3gpp.mcptt;isfocus
    P-Asserted-Identity: <sip:controlling@iwf.example>
    Recv-Info: g.3gpp.mcptt-floor-request
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [speech] RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application [partner_floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=5

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>prearranged</session-type>
    <mcptt-request-uri><mcpttURI>sip:patrol@mcptt.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id><mcpttURI>sip:chief@iwf.example</mcpttURI></mcptt-calling-user-id>
    <mcptt-calling-group-id><mcpttURI>sip:incident@iwf.example</mcpttURI></mcptt-calling-group-id>
    </mcptt-Params></mcpttinfo>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="floor-taken" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:controlling@iwf.example>;tag=controlling
    To: <sip:controlling@mcptt.example>[peer_tag_param]
    Call-ID: focus///[call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv request="INFO">
    <action>
      <ereg regexp="Info-Package: g.3gpp.mcptt-floor-request" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="user-id.sip:radio1@iwf.example" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:controlling@iwf.example>;tag=controlling
    To: <sip:controlling@mcptt.example>[peer_tag_param]
    Call-ID: focus///[call_id]
    CSeq: 2 BYE
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <Reference variables="seen"/>
</scenario>
